// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Cells in, blocks out. Cells are decoded where the device delivers them. */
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

static void queue_block(struct kfec_atm_circuit *circuit, const struct kfec_cell_block *block)
{
	struct kfec_atm_receiver *rx = &circuit->rx;
	struct kfec_atm_block head = {
		.offset = rx->decoded,
		.len = block->len,
		.corrected = block->corrected,
		.status = block->status,
		.flags = block->flags,
	};
	struct sk_buff *skb = alloc_message(circuit, sizeof(head) + block->len);

	rx->decoded += block->len;
	if (!skb) {
		rx->overrun += block->len;
		return;
	}
	skb_put_data(skb, &head, sizeof(head));
	skb_put_data(skb, block->data, block->len);
	skb_queue_tail(&rx->blocks, skb);
}

static void queue_blocks(struct kfec_atm_circuit *circuit)
{
	struct sock *sk = sk_atm(circuit->vcc);
	const struct kfec_cell_block *block;

	while ((block = kfec_cell_rx_get(circuit->rx.cells))) {
		queue_block(circuit, block);
		sk->sk_data_ready(sk);
	}
}

/* Devices do not check the length, and some hand over OAM cells with the rest. */
static bool read_user_cell(const struct sk_buff *skb, u8 *payload)
{
	u32 header;

	return skb->len == ATM_AAL0_SDU && !skb_copy_bits(skb, 0, &header, sizeof(header)) &&
	       !(header & PTI_MANAGEMENT) &&
	       !skb_copy_bits(skb, sizeof(header), payload, ATM_CELL_PAYLOAD);
}

void kfec_atm_receive_push(struct atm_vcc *vcc, struct sk_buff *skb)
{
	struct kfec_atm_circuit *circuit = kfec_atm_circuit_of(vcc);
	u32 flush_ms = READ_ONCE(circuit->timers.receive_ms);
	struct kfec_atm_receiver *rx = &circuit->rx;
	u8 payload[ATM_CELL_PAYLOAD];
	unsigned long flags;
	bool usable;

	/* The circuit is closing, which releasing the socket sees to. */
	if (!skb)
		return;
	usable = rx->cells && read_user_cell(skb, payload);
	atm_return(vcc, skb->truesize);
	dev_consume_skb_any(skb);

	spin_lock_irqsave(&rx->lock, flags);
	if (usable) {
		rx->active = jiffies;
		kfec_cell_rx_put(rx->cells, payload, 0);
		queue_blocks(circuit);
		if (flush_ms && !delayed_work_pending(&rx->work))
			kfec_atm_schedule(circuit, &rx->work, msecs_to_jiffies(flush_ms));
	} else {
		rx->ignored++;
	}
	spin_unlock_irqrestore(&rx->lock, flags);
}

static void flush(struct kfec_atm_circuit *circuit)
{
	kfec_cell_rx_flush(circuit->rx.cells);
	queue_blocks(circuit);
}

void kfec_atm_receive_flush(struct kfec_atm_circuit *circuit)
{
	spin_lock_irq(&circuit->rx.lock);
	flush(circuit);
	spin_unlock_irq(&circuit->rx.lock);
}

static void receive_work(struct work_struct *work)
{
	struct kfec_atm_circuit *circuit = container_of(work, typeof(*circuit), rx.work.work);
	struct kfec_atm_receiver *rx = &circuit->rx;

	spin_lock_irq(&rx->lock);
	if (kfec_atm_is_quiet(circuit, &rx->work, rx->active,
			      READ_ONCE(circuit->timers.receive_ms)))
		flush(circuit);
	spin_unlock_irq(&rx->lock);
}

void kfec_atm_receive_init(struct kfec_atm_receiver *rx)
{
	rx->active = jiffies;
	mutex_init(&rx->reader);
	spin_lock_init(&rx->lock);
	INIT_DELAYED_WORK(&rx->work, receive_work);
	skb_queue_head_init(&rx->blocks);
}

bool kfec_atm_receive_ready(struct kfec_atm_circuit *circuit)
{
	struct kfec_atm_receiver *rx = &circuit->rx;

	return !skb_queue_empty_lockless(&rx->blocks) ||
	       READ_ONCE(rx->read) != READ_ONCE(rx->decoded);
}

static int copy_message(const void *message, size_t len, struct iov_iter *to)
{
	if (iov_iter_count(to) < len)
		return -EMSGSIZE;
	return copy_to_iter(message, len, to) == len ? len : -EFAULT;
}

/* Gives the next block or the gap before it; 0 if neither. A failure consumes nothing. */
static int read_message(struct kfec_atm_circuit *circuit, struct iov_iter *to)
{
	struct kfec_atm_receiver *rx = &circuit->rx;
	struct kfec_atm_block gap = { .offset = rx->read, .status = -ENOBUFS };
	const struct kfec_atm_block *head;
	struct sk_buff *skb;
	int result;

	spin_lock_irq(&rx->lock);
	skb = skb_peek(&rx->blocks);
	head = skb ? (void *)skb->data : NULL;
	gap.len = (head ? head->offset : rx->decoded) - rx->read;
	spin_unlock_irq(&rx->lock);

	if (gap.len) {
		result = copy_message(&gap, sizeof(gap), to);
		if (result > 0)
			WRITE_ONCE(rx->read, rx->read + gap.len);
		return result;
	}
	if (!skb)
		return 0;

	result = copy_message(skb->data, skb->len, to);
	if (result > 0) {
		WRITE_ONCE(rx->read, rx->read + head->len);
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
	bool down;

	for (;;) {
		down = kfec_atm_is_down(circuit);
		if (down)
			kfec_atm_receive_flush(circuit);
		if (mutex_lock_interruptible(&circuit->rx.reader))
			return sock_intr_errno(timeout);
		result = read_message(circuit, to);
		mutex_unlock(&circuit->rx.reader);
		if (result || down)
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

	while ((skb = skb_dequeue(&circuit->rx.blocks)))
		free_message(circuit, skb);
}
