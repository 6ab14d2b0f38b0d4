// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Bytes in, cells out. A cell is charged to the send buffer until the device
 * pops it. When the buffer is full the cells wait in the pump, and the writer
 * waits too: that is the back-pressure.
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

size_t kfec_atm_send_cell(void *priv, const u8 *payload, size_t len)
{
	struct kfec_atm_circuit *circuit = priv;
	struct kfec_atm_sender *tx = &circuit->tx;

	if (kfec_atm_is_down(circuit) || !atm_may_send(circuit->vcc, ATM_AAL0_SDU))
		return 0;
	if (send_cell(circuit->vcc, payload))
		WRITE_ONCE(tx->sent, tx->sent + 1);
	else
		WRITE_ONCE(tx->refused, tx->refused + 1);
	return len;
}

void kfec_atm_send_wakeup(void *priv)
{
	struct kfec_atm_circuit *circuit = priv;
	struct sock *sk = sk_atm(circuit->vcc);

	sk->sk_write_space(sk);
}

void kfec_atm_send_pop(struct atm_vcc *vcc, struct sk_buff *skb)
{
	struct kfec_atm_circuit *circuit = kfec_atm_circuit_of(vcc);

	/* This wakes a task that may be closing the socket, and it must wait for us. */
	rcu_read_lock();
	circuit->raw_pop(vcc, skb);
	kfec_pump_transmit_wakeup(circuit->pump);
	rcu_read_unlock();
}

static bool is_idle(struct kfec_atm_circuit *circuit)
{
	return !kfec_pump_pending(circuit->pump) && !sk_wmem_alloc_get(sk_atm(circuit->vcc));
}

/* Waits for room or, if @idle, until no cell is in the pump or in the device. */
static int wait_for_device(struct kfec_atm_circuit *circuit, bool idle, long *timeout)
{
	struct sock *sk = sk_atm(circuit->vcc);
	long left;

	left = wait_event_interruptible_timeout(*sk_sleep(sk), kfec_atm_is_down(circuit) ||
						(idle ? is_idle(circuit) :
						 kfec_atm_is_writable(circuit)), *timeout);
	if (kfec_atm_is_down(circuit))
		return -EPIPE;
	if (left <= 0)
		return left ? sock_intr_errno(*timeout) : -EAGAIN;
	if (*timeout)
		*timeout = left;
	return 0;
}

/* Returns how many bytes the pump took. */
static int write_some(struct kfec_atm_circuit *circuit, struct iov_iter *from)
{
	u8 bounce[BOUNCE_BYTES];
	size_t len = min(sizeof(bounce), kfec_pump_write_room(circuit->pump));

	len = kfec_pump_write(circuit->pump, bounce, copy_from_iter(bounce, len, from));
	/* So that a write is short only when the send buffer is full. */
	kfec_pump_transmit(circuit->pump);
	return len ?: -EFAULT;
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
	kfec_pump_flush(circuit->pump, end);
	kfec_pump_transmit(circuit->pump);
	err = wait_for_device(circuit, true, &timeout);
	mutex_unlock(&tx->writer);
	return err;
}
