// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Cells in, blocks out. ATM cannot slow a sender, so cells that the pump does not take
 * wait in a backlog, and blocks that the socket has no room for are dropped.
 */
#include <linux/sched/signal.h>
#include <linux/uio.h>

#include "circuit.h"

/* In the payload type: an OAM or resource management cell. */
#define PTI_MANAGEMENT	(4 << ATM_HDR_PTI_SHIFT)

/*
 * The device charges cells to the same buffer. Blocks leave them a quarter of
 * it, as a dropped block can be reported exactly but dropped cells cannot.
 */
static struct sk_buff *alloc_message(struct kfec_atm_circuit *circuit, size_t len)
{
	struct sock *sk = sk_atm(circuit->vcc);
	struct sk_buff *skb = alloc_skb(len, GFP_ATOMIC | __GFP_NOWARN);

	if (!skb)
		return NULL;
	if (!skb_queue_empty_lockless(&circuit->rx.blocks) &&
	    sk_rmem_alloc_get(sk) + skb->truesize > READ_ONCE(sk->sk_rcvbuf) / 4 * 3) {
		dev_kfree_skb_any(skb);
		return NULL;
	}
	atm_force_charge(circuit->vcc, skb->truesize);
	return skb;
}

static void free_message(struct kfec_atm_circuit *circuit, struct sk_buff *skb)
{
	atm_return(circuit->vcc, skb->truesize);
	consume_skb(skb);
}

/* In skb->cb of a queued message: its number, and the stream offset of its end. */
struct message_cb {
	u64 index;
	u64 end;
};

static struct message_cb *message_cb(struct sk_buff *skb)
{
	return (struct message_cb *)skb->cb;
}

static void put_damage(struct sk_buff *skb, const struct kfec_cell_block *block)
{
	struct kfec_atm_damage damage = {
		.number = block->number,
		.offset = block->offset,
		.missing = block->missing,
		.cell_len = block->cell_len,
	};

	if (block->map)
		memcpy(damage.map, block->map, DIV_ROUND_UP(block->len, block->cell_len));
	skb_put_data(skb, &damage, sizeof(damage));
}

bool kfec_atm_receive_block(void *priv, const struct kfec_cell_block *block)
{
	struct kfec_atm_circuit *circuit = priv;
	const size_t span = block->len +
			    (block->missing <= KFEC_GAP_BYTES_MAX ? block->missing : 0);
	const bool damaged = block->status && circuit->checked;
	struct sock *sk = sk_atm(circuit->vcc);
	struct kfec_atm_receiver *rx = &circuit->rx;
	struct kfec_atm_block head = {
		.offset = rx->decoded,
		.len = block->len,
		.corrected = block->corrected,
		.status = block->status,
		.flags = block->flags,
		.cause = block->cause,
		.detail = min_t(u32, block->detail, U16_MAX),
	};
	struct sk_buff *skb = alloc_message(circuit, sizeof(head) + block->len +
					    (damaged ? sizeof(struct kfec_atm_damage) : 0));

	if (skb) {
		message_cb(skb)->index = rx->made;
		message_cb(skb)->end = rx->decoded + span;
		skb_put_data(skb, &head, sizeof(head));
		if (block->len)
			skb_put_data(skb, block->data, block->len);
		if (damaged)
			put_damage(skb, block);
	}

	spin_lock(&rx->blocks.lock);
	rx->decoded += span;
	WRITE_ONCE(rx->made, rx->made + 1);
	if (skb)
		__skb_queue_tail(&rx->blocks, skb);
	else
		WRITE_ONCE(rx->overrun, rx->overrun + span);
	spin_unlock(&rx->blocks.lock);
	sk->sk_data_ready(sk);
	return true;
}

/* Devices do not check the length, and some hand over OAM cells with the rest. */
static bool read_user_cell(const struct sk_buff *skb, u8 *payload)
{
	u32 header;

	return skb->len == ATM_AAL0_SDU && !skb_copy_bits(skb, 0, &header, sizeof(header)) &&
	       !(header & PTI_MANAGEMENT) &&
	       !skb_copy_bits(skb, sizeof(header), payload, ATM_CELL_PAYLOAD);
}

/* Returns whether there was a cell in the backlog, and it has gone. */
static bool put_oldest(struct kfec_atm_circuit *circuit)
{
	struct kfec_atm_receiver *rx = &circuit->rx;
	struct sk_buff *skb = skb_peek(&rx->backlog);
	u8 payload[ATM_CELL_PAYLOAD];

	if (!skb)
		return false;
	if (!circuit->ops.deliver || READ_ONCE(rx->ended) || !read_user_cell(skb, payload))
		WRITE_ONCE(rx->ignored, rx->ignored + 1);
	else if (!kfec_pump_receive(circuit->pump, payload, sizeof(payload)))
		return false;

	__skb_unlink(skb, &rx->backlog);
	atm_return(circuit->vcc, skb->truesize);
	dev_consume_skb_any(skb);
	return true;
}

void kfec_atm_receive_push(struct atm_vcc *vcc, struct sk_buff *skb)
{
	struct kfec_atm_circuit *circuit = kfec_atm_circuit_of(vcc);
	struct kfec_atm_receiver *rx = &circuit->rx;
	unsigned long flags;

	/* NULL says that the circuit is closing; protected_release() cleans up. */
	if (!skb)
		return;

	spin_lock_irqsave(&rx->lock, flags);
	__skb_queue_tail(&rx->backlog, skb);
	put_oldest(circuit);
	spin_unlock_irqrestore(&rx->lock, flags);
}

void kfec_atm_receive_backlog(void *priv)
{
	struct kfec_atm_circuit *circuit = priv;

	spin_lock_irq(&circuit->rx.lock);
	while (put_oldest(circuit)) {
		spin_unlock_irq(&circuit->rx.lock);
		cond_resched();
		spin_lock_irq(&circuit->rx.lock);
	}
	spin_unlock_irq(&circuit->rx.lock);
}

void kfec_atm_receive_end(struct kfec_atm_circuit *circuit)
{
	struct sock *sk = sk_atm(circuit->vcc);

	kfec_pump_receive_flush(circuit->pump, true);
	/* Pairs with kfec_atm_receive(), which must then find the last blocks. */
	smp_store_release(&circuit->rx.ended, true);
	sk->sk_data_ready(sk);
}

void kfec_atm_receive_init(struct kfec_atm_receiver *rx)
{
	mutex_init(&rx->reader);
	spin_lock_init(&rx->lock);
	__skb_queue_head_init(&rx->backlog);
	skb_queue_head_init(&rx->blocks);
}

bool kfec_atm_receive_ready(struct kfec_atm_circuit *circuit)
{
	struct kfec_atm_receiver *rx = &circuit->rx;

	return !skb_queue_empty_lockless(&rx->blocks) || READ_ONCE(rx->ended) ||
	       READ_ONCE(rx->taken) != READ_ONCE(rx->made);
}

static int copy_message(const void *message, size_t len, struct iov_iter *to)
{
	if (iov_iter_count(to) < len)
		return -EMSGSIZE;
	return copy_to_iter(message, len, to) == len ? len : -EFAULT;
}

/* Gives the next message or the overrun before it; 0 if neither. A failure consumes nothing. */
static int read_message(struct kfec_atm_circuit *circuit, struct iov_iter *to)
{
	struct kfec_atm_receiver *rx = &circuit->rx;
	struct kfec_atm_block overrun = { .offset = rx->read, .status = -ENOBUFS };
	struct sk_buff *skb;
	int result;
	u64 next;

	spin_lock_irq(&rx->blocks.lock);
	skb = skb_peek(&rx->blocks);
	next = skb ? message_cb(skb)->index : rx->made;
	overrun.len = (skb ? ((struct kfec_atm_block *)skb->data)->offset : rx->decoded) - rx->read;
	spin_unlock_irq(&rx->blocks.lock);

	if (next != rx->taken) {
		result = copy_message(&overrun, sizeof(overrun), to);
		if (result > 0) {
			rx->read += overrun.len;
			WRITE_ONCE(rx->taken, next);
		}
		return result;
	}
	if (!skb)
		return 0;

	result = copy_message(skb->data, skb->len, to);
	if (result > 0) {
		rx->read = message_cb(skb)->end;
		WRITE_ONCE(rx->taken, next + 1);
		skb_unlink(skb, &rx->blocks);
		free_message(circuit, skb);
	}
	return result;
}

int kfec_atm_receive(struct kfec_atm_circuit *circuit, struct iov_iter *to, long timeout)
{
	wait_queue_head_t *waiters = sk_sleep(sk_atm(circuit->vcc));
	int result;
	long left;
	bool over;

	for (;;) {
		if (kfec_atm_is_down(circuit) && !READ_ONCE(circuit->rx.ended))
			kfec_atm_receive_end(circuit);
		/* Pairs with kfec_atm_receive_end(). */
		over = smp_load_acquire(&circuit->rx.ended);
		if (mutex_lock_interruptible(&circuit->rx.reader))
			return sock_intr_errno(timeout);
		result = read_message(circuit, to);
		mutex_unlock(&circuit->rx.reader);
		if (result || over)
			return result;

		left = wait_event_interruptible_timeout(*waiters, kfec_atm_is_down(circuit) ||
							kfec_atm_receive_ready(circuit), timeout);
		if (left <= 0)
			return left ? sock_intr_errno(timeout) : -EAGAIN;
		if (timeout)
			timeout = left;
	}
}

void kfec_atm_receive_purge(struct kfec_atm_circuit *circuit)
{
	struct sk_buff *skb;

	skb_queue_splice_init(&circuit->rx.backlog, &circuit->rx.blocks);
	while ((skb = skb_dequeue(&circuit->rx.blocks)))
		free_message(circuit, skb);
}
