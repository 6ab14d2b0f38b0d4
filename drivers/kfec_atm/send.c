// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Bytes in, cells out. A cell is charged to the send buffer until the device
 * pops it. When the buffer is full the cells wait in the encoder, which then
 * takes no more data: that is the back-pressure.
 */
#include <linux/sched/signal.h>
#include <linux/uio.h>

#include "circuit.h"

#define BOUNCE_BYTES	512

static bool send_cell(struct atm_vcc *vcc, const u8 *payload)
{
	u32 header = vcc->vpi << ATM_HDR_VPI_SHIFT | vcc->vci << ATM_HDR_VCI_SHIFT;
	struct sk_buff *skb = alloc_skb(ATM_AAL0_SDU, GFP_KERNEL);

	if (!skb)
		return false;
	if (vcc->atm_options & ATM_ATMOPT_CLP)
		header |= ATM_HDR_CLP;
	skb_put_data(skb, &header, sizeof(header));
	skb_put_data(skb, payload, ATM_CELL_PAYLOAD);
	ATM_SKB(skb)->vcc = vcc;
	atm_account_tx(vcc, skb);
	/* As from sendmsg(): the device may sleep, and pops even what it refuses. */
	return !vcc->dev->ops->send(vcc, skb);
}

static bool has_room(struct kfec_atm_circuit *circuit)
{
	if (atm_may_send(circuit->vcc, ATM_AAL0_SDU))
		return true;
	/* Either we see the room that a pop makes, or it sees the stall. */
	smp_store_mb(circuit->tx.stalled, true);
	return atm_may_send(circuit->vcc, ATM_AAL0_SDU);
}

/* Sends cells while there is room. Returns whether the encoder has none left. */
static bool send_cells(struct kfec_atm_circuit *circuit)
{
	struct kfec_atm_sender *tx = &circuit->tx;
	struct sock *sk = sk_atm(circuit->vcc);
	u8 payload[ATM_CELL_PAYLOAD];

	while (!kfec_atm_is_down(circuit) && has_room(circuit)) {
		if (!kfec_cell_tx_get(tx->cells, payload)) {
			if (tx->stalled) {
				WRITE_ONCE(tx->stalled, false);
				tx->active = jiffies;
				sk->sk_write_space(sk);
			}
			return true;
		}
		if (send_cell(circuit->vcc, payload))
			WRITE_ONCE(tx->sent, tx->sent + 1);
		else
			WRITE_ONCE(tx->refused, tx->refused + 1);
		tx->active = jiffies;
	}
	return false;
}

static bool flush(struct kfec_atm_circuit *circuit)
{
	struct kfec_atm_sender *tx = &circuit->tx;

	WRITE_ONCE(tx->padding, tx->padding + kfec_cell_tx_flush(tx->cells));
	tx->dirty = false;
	return send_cells(circuit);
}

/* The flush timer counts only while no cell waits, so back-pressure never causes padding. */
static void send_work(struct work_struct *work)
{
	struct kfec_atm_circuit *circuit = container_of(work, typeof(*circuit), tx.work.work);
	struct kfec_atm_sender *tx = &circuit->tx;

	mutex_lock(&tx->lock);
	if (send_cells(circuit) && tx->dirty &&
	    kfec_atm_is_quiet(circuit, &tx->work, tx->active, READ_ONCE(circuit->timers.send_ms)))
		flush(circuit);
	mutex_unlock(&tx->lock);
}

void kfec_atm_send_init(struct kfec_atm_sender *tx)
{
	mutex_init(&tx->writer);
	mutex_init(&tx->lock);
	INIT_DELAYED_WORK(&tx->work, send_work);
}

void kfec_atm_send_pop(struct atm_vcc *vcc, struct sk_buff *skb)
{
	struct kfec_atm_circuit *circuit = kfec_atm_circuit_of(vcc);

	/* This wakes a task that may be closing the socket, and it must wait for us. */
	rcu_read_lock();
	circuit->raw_pop(vcc, skb);
	/* Pairs with has_room(). */
	smp_mb();
	if (READ_ONCE(circuit->tx.stalled))
		kfec_atm_schedule(circuit, &circuit->tx.work, 0);
	rcu_read_unlock();
}

/* Waits until no cell is in the encoder or, if @idle, in the device either. */
static int wait_for_device(struct kfec_atm_circuit *circuit, bool idle, long *timeout)
{
	struct sock *sk = sk_atm(circuit->vcc);
	long left;

	left = wait_event_interruptible_timeout(*sk_sleep(sk), kfec_atm_is_down(circuit) ||
						(!READ_ONCE(circuit->tx.stalled) &&
						 !(idle && sk_wmem_alloc_get(sk))), *timeout);
	if (kfec_atm_is_down(circuit))
		return -EPIPE;
	if (left <= 0)
		return left ? sock_intr_errno(*timeout) : -EAGAIN;
	if (*timeout)
		*timeout = left;
	return 0;
}

/* Returns how many bytes the encoder took, which may be none. */
static int write_some(struct kfec_atm_circuit *circuit, struct iov_iter *from)
{
	u32 flush_ms = READ_ONCE(circuit->timers.send_ms);
	struct kfec_atm_sender *tx = &circuit->tx;
	u8 bounce[BOUNCE_BYTES];
	size_t len, taken;

	len = copy_from_iter(bounce, sizeof(bounce), from);
	if (!len)
		return -EFAULT;

	mutex_lock(&tx->lock);
	taken = kfec_cell_tx_write(tx->cells, bounce, len);
	tx->dirty = true;
	tx->ended = false;
	tx->active = jiffies;
	send_cells(circuit);
	mutex_unlock(&tx->lock);

	iov_iter_revert(from, len - taken);
	if (flush_ms)
		kfec_atm_schedule(circuit, &tx->work, msecs_to_jiffies(flush_ms));
	return taken;
}

static int lock_writer(struct kfec_atm_sender *tx, long timeout)
{
	if (!timeout)
		return mutex_trylock(&tx->writer) ? 0 : -EAGAIN;
	return mutex_lock_interruptible(&tx->writer) ? sock_intr_errno(timeout) : 0;
}

int kfec_atm_send(struct kfec_atm_circuit *circuit, struct iov_iter *from, long timeout)
{
	int result = lock_writer(&circuit->tx, timeout);
	int done = 0;

	if (result)
		return result;
	while (iov_iter_count(from) && !(done && signal_pending(current))) {
		result = wait_for_device(circuit, false, &timeout) ?: write_some(circuit, from);
		if (result < 0)
			break;
		done += result;
		cond_resched();
	}
	mutex_unlock(&circuit->tx.writer);
	return done ?: result;
}

/* A call with @end that is interrupted and made again ends only one stream. */
int kfec_atm_send_drain(struct kfec_atm_circuit *circuit, bool end, long timeout)
{
	struct kfec_atm_sender *tx = &circuit->tx;
	int err = lock_writer(tx, timeout);

	if (err)
		return err;
	err = wait_for_device(circuit, false, &timeout);
	if (!err) {
		mutex_lock(&tx->lock);
		if (end && !tx->ended && circuit->info->flags & KFEC_CODE_CHECKED) {
			kfec_cell_tx_finish(tx->cells);
			tx->ended = true;
		}
		flush(circuit);
		mutex_unlock(&tx->lock);
		err = wait_for_device(circuit, true, &timeout);
	}
	mutex_unlock(&tx->writer);
	return err;
}
