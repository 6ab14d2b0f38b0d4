// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Cells in, blocks out. Cells are decoded where the device delivers them, with
 * interrupts off. But with aal1 the end of an outage releases thousands of failed
 * blocks, too many for that context. A work item takes those one by one, and new
 * cells wait in a backlog until it has caught up.
 */
#include <linux/sched/signal.h>
#include <linux/uio.h>

#include "circuit.h"

/* In the payload type: an OAM or resource management cell. */
#define PTI_MANAGEMENT	(4 << ATM_HDR_PTI_SHIFT)

/* A cell can end one block and complete the next. */
#define BLOCKS_PER_CELL	2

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

static void queue_block(struct kfec_atm_circuit *circuit, const struct kfec_cell_block *block)
{
	const size_t span = block->len +
			    (block->missing <= KFEC_GAP_BYTES_MAX ? block->missing : 0);
	const bool damaged = block->status && circuit->info->flags & KFEC_CODE_CHECKED;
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

	rx->decoded += span;
	rx->made++;
	if (!skb) {
		rx->overrun += span;
		return;
	}
	message_cb(skb)->index = rx->made - 1;
	message_cb(skb)->end = rx->decoded;
	skb_put_data(skb, &head, sizeof(head));
	if (block->len)
		skb_put_data(skb, block->data, block->len);
	if (damaged)
		put_damage(skb, block);
	skb_queue_tail(&rx->blocks, skb);
}

/* Returns whether the decoder had a block. */
static bool take_block(struct kfec_atm_circuit *circuit)
{
	const struct kfec_cell_block *block = kfec_cell_rx_get(circuit->rx.cells);
	struct sock *sk = sk_atm(circuit->vcc);

	if (!block)
		return false;
	/* The block that ends a stream can be empty. */
	if (block->len || block->status || block->flags)
		queue_block(circuit, block);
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

/* Consumes @skb. Returns whether it was a cell for the decoder. */
static bool put_cell(struct kfec_atm_circuit *circuit, struct sk_buff *skb)
{
	u32 flush_ms = READ_ONCE(circuit->timers.receive_ms);
	struct kfec_atm_receiver *rx = &circuit->rx;
	u8 payload[ATM_CELL_PAYLOAD];
	bool usable = rx->cells && !rx->ended && read_user_cell(skb, payload);

	atm_return(circuit->vcc, skb->truesize);
	dev_consume_skb_any(skb);
	if (!usable) {
		rx->ignored++;
		return false;
	}
	rx->active = jiffies;
	kfec_cell_rx_put(rx->cells, payload, 0);
	if (flush_ms && !delayed_work_pending(&rx->work))
		kfec_atm_schedule(circuit, &rx->work, msecs_to_jiffies(flush_ms));
	return true;
}

static void take_first_blocks(struct kfec_atm_circuit *circuit)
{
	struct kfec_atm_receiver *rx = &circuit->rx;
	unsigned int taken = 0;

	while (taken < BLOCKS_PER_CELL && take_block(circuit))
		taken++;

	rx->behind = taken == BLOCKS_PER_CELL;
	if (rx->behind)
		kfec_atm_schedule(circuit, &rx->work, 0);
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
	if (rx->behind)
		__skb_queue_tail(&rx->backlog, skb);
	else if (put_cell(circuit, skb))
		take_first_blocks(circuit);
	spin_unlock_irqrestore(&rx->lock, flags);
}

/* Called with the lock held, which it drops between any two blocks or cells. */
static void catch_up(struct kfec_atm_circuit *circuit)
{
	struct kfec_atm_receiver *rx = &circuit->rx;

	while (rx->behind && !READ_ONCE(circuit->closing)) {
		if (!take_block(circuit)) {
			struct sk_buff *skb = __skb_dequeue(&rx->backlog);

			if (!skb) {
				rx->behind = false;
				return;
			}
			put_cell(circuit, skb);
		}
		spin_unlock_irq(&rx->lock);
		cond_resched();
		spin_lock_irq(&rx->lock);
	}
}

/* Call catch_up() first: the decoder must have no blocks left. */
static void flush(struct kfec_atm_circuit *circuit)
{
	struct kfec_atm_receiver *rx = &circuit->rx;

	kfec_cell_rx_flush(rx->cells);
	rx->behind = true;
	catch_up(circuit);
}

void kfec_atm_receive_flush(struct kfec_atm_circuit *circuit)
{
	spin_lock_irq(&circuit->rx.lock);
	catch_up(circuit);
	flush(circuit);
	spin_unlock_irq(&circuit->rx.lock);
}

void kfec_atm_receive_end(struct kfec_atm_circuit *circuit)
{
	struct kfec_atm_receiver *rx = &circuit->rx;
	struct sock *sk = sk_atm(circuit->vcc);

	spin_lock_irq(&rx->lock);
	catch_up(circuit);
	if (!rx->ended) {
		WRITE_ONCE(rx->ended, true);
		kfec_cell_rx_finish(rx->cells);
		flush(circuit);
		sk->sk_data_ready(sk);
	}
	spin_unlock_irq(&rx->lock);
}

static void receive_work(struct work_struct *work)
{
	struct kfec_atm_circuit *circuit = container_of(work, typeof(*circuit), rx.work.work);
	struct kfec_atm_receiver *rx = &circuit->rx;

	spin_lock_irq(&rx->lock);
	catch_up(circuit);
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

	spin_lock_irq(&rx->lock);
	skb = skb_peek(&rx->blocks);
	next = skb ? message_cb(skb)->index : rx->made;
	overrun.len = (skb ? ((struct kfec_atm_block *)skb->data)->offset : rx->decoded) - rx->read;
	spin_unlock_irq(&rx->lock);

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
		over = kfec_atm_is_down(circuit) || READ_ONCE(circuit->rx.ended);
		if (over)
			kfec_atm_receive_end(circuit);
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
