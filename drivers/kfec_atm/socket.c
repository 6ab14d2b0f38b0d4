// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A backend's hooks see what arrives, but the ATM core hands what is written
 * straight to the device, one cell at most. So an attached socket also gets
 * operations of its own.
 */
#include <linux/compat.h>
#include <linux/module.h>
#include <linux/once.h>
#include <linux/poll.h>
#include <linux/sched/signal.h>

#include "circuit.h"

/* How long closing waits for the device to send what was written. */
#define LINGER		(2 * HZ)

static struct kfec_atm_circuit *circuit_of(struct socket *sock)
{
	return kfec_atm_circuit_of(ATM_SD(sock));
}

static int protected_sendmsg(struct socket *sock, struct msghdr *msg, size_t len)
{
	struct kfec_atm_circuit *circuit = circuit_of(sock);
	int result;

	if (msg->msg_name)
		return -EISCONN;
	if (!circuit->ops.transmit || msg->msg_flags & MSG_OOB)
		return -EOPNOTSUPP;
	result = kfec_atm_send(circuit, &msg->msg_iter,
			       sock_sndtimeo(sock->sk, msg->msg_flags & MSG_DONTWAIT));
	if (result == -EPIPE && !(msg->msg_flags & MSG_NOSIGNAL))
		send_sig(SIGPIPE, current, 0);
	return result;
}

static int protected_recvmsg(struct socket *sock, struct msghdr *msg, size_t len, int flags)
{
	struct kfec_atm_circuit *circuit = circuit_of(sock);

	if (!circuit->ops.deliver || flags & (MSG_OOB | MSG_PEEK | MSG_TRUNC | MSG_ERRQUEUE))
		return -EOPNOTSUPP;
	return kfec_atm_receive(circuit, &msg->msg_iter,
				sock_rcvtimeo(sock->sk, flags & MSG_DONTWAIT));
}

static __poll_t protected_poll(struct file *file, struct socket *sock, poll_table *wait)
{
	struct kfec_atm_circuit *circuit = circuit_of(sock);
	__poll_t mask = 0;

	sock_poll_wait(file, sock, wait);
	if (kfec_atm_is_down(circuit))
		mask |= EPOLLHUP;
	if (kfec_atm_receive_ready(circuit))
		mask |= EPOLLIN | EPOLLRDNORM;
	if (kfec_atm_is_writable(circuit))
		mask |= EPOLLOUT | EPOLLWRNORM;
	return mask;
}

static int set_timers(struct kfec_atm_circuit *circuit, const void __user *from)
{
	struct kfec_atm_timers timers;

	if (copy_from_user(&timers, from, sizeof(timers)))
		return -EFAULT;
	return kfec_atm_circuit_set_timers(circuit, timers);
}

/* The ATM core's requests are not passed on: several would take the circuit over. */
static int protected_ioctl(struct socket *sock, unsigned int cmd, unsigned long arg)
{
	struct kfec_atm_circuit *circuit = circuit_of(sock);

	if (kfec_atm_is_status_request(cmd))
		return kfec_atm_circuit_status(circuit, (void __user *)arg, _IOC_SIZE(cmd));

	switch (cmd) {
	case KFEC_ATM_IOC_SET_TIMERS:
		return set_timers(circuit, (void __user *)arg);
	case KFEC_ATM_IOC_DRAIN:
	case KFEC_ATM_IOC_END_SEND:
		if (!circuit->ops.transmit)
			return -EOPNOTSUPP;
		return kfec_atm_send_drain(circuit, cmd == KFEC_ATM_IOC_END_SEND,
					   sock_sndtimeo(sock->sk, false));
	case KFEC_ATM_IOC_FLUSH:
		if (!circuit->ops.deliver)
			return -EOPNOTSUPP;
		kfec_pump_receive_flush(circuit->pump, false);
		return 0;
	case KFEC_ATM_IOC_END_RECEIVE:
		if (!circuit->ops.deliver)
			return -EOPNOTSUPP;
		kfec_atm_receive_end(circuit);
		return 0;
	case ATM_SETBACKEND:
		return -EBUSY;
	default:
		return -ENOTTY;
	}
}

#ifdef CONFIG_COMPAT
static int protected_compat_ioctl(struct socket *sock, unsigned int cmd, unsigned long arg)
{
	return protected_ioctl(sock, cmd, (unsigned long)compat_ptr(arg));
}
#endif

static int protected_release(struct socket *sock)
{
	struct kfec_atm_circuit *circuit;
	struct sock *sk = sock->sk;
	int err;

	/* A failed accept() leaves an empty socket with its parent's operations. */
	if (!sk)
		return 0;
	circuit = circuit_of(sock);
	/* The writer may have been killed, so its stream must not pass for whole. */
	if (circuit->ops.transmit)
		kfec_atm_send_drain(circuit, false, LINGER);
	kfec_atm_circuit_stop(circuit);

	/* The device may push and pop until the ATM core has closed it. */
	sock_hold(sk);
	err = circuit->raw_ops->release(sock);
	circuit->vcc->push = circuit->raw_push;
	circuit->vcc->pop = circuit->raw_pop;
	/* The kfec_atm_send_pop() that ended the drain may still be running. */
	if (circuit->ops.transmit)
		synchronize_rcu();
	kfec_atm_circuit_destroy(circuit);
	sock_put(sk);
	return err;
}

static struct proto_ops protected_ops;

/* Starts from a copy, so getname and the socket options stay the ATM core's own. */
static void derive_ops(const struct proto_ops *raw)
{
	protected_ops = *raw;
	protected_ops.owner = THIS_MODULE;
	protected_ops.release = protected_release;
	protected_ops.sendmsg = protected_sendmsg;
	protected_ops.recvmsg = protected_recvmsg;
	protected_ops.poll = protected_poll;
	protected_ops.ioctl = protected_ioctl;
#ifdef CONFIG_COMPAT
	protected_ops.compat_ioctl = protected_compat_ioctl;
#endif
	protected_ops.bind = sock_no_bind;
	protected_ops.connect = sock_no_connect;
	protected_ops.shutdown = sock_no_shutdown;
}

static int check_socket(struct socket *sock, struct kfec_error *error)
{
	struct atm_vcc *vcc = ATM_SD(sock);

	/* A daemon's control socket is connected and ready too, but has no address. */
	if (sock->state != SS_CONNECTED || !test_bit(ATM_VF_READY, &vcc->flags) ||
	    !test_bit(ATM_VF_ADDR, &vcc->flags))
		return kfec_atm_refuse(error, -ENOTCONN, "the socket is not connected to a circuit");
	if (sock->sk->sk_family != AF_ATMPVC || vcc->qos.aal != ATM_AAL0)
		return kfec_atm_refuse(error, -EPROTOTYPE, "the circuit is not an AAL0 PVC");
	if (vcc->user_back || vcc->owner)
		return kfec_atm_refuse(error, -EBUSY, "the circuit has a backend already");
	return 0;
}

int kfec_atm_socket_attach(struct socket *sock, struct kfec_atm_attach *request)
{
	int err = check_socket(sock, &request->error);
	struct atm_vcc *vcc = ATM_SD(sock);
	struct kfec_atm_circuit *circuit;
	struct sk_buff *skb;

	if (err)
		return err;
	circuit = kfec_atm_circuit_create(vcc, request);
	if (IS_ERR(circuit))
		return PTR_ERR(circuit);
	DO_ONCE(derive_ops, sock->ops);
	circuit->raw_ops = sock->ops;
	circuit->raw_push = vcc->push;
	circuit->raw_pop = vcc->pop;
	vcc->user_back = circuit;

	/* A socket holds the owner of its operations; this module pins the ATM core. */
	__module_get(THIS_MODULE);
	module_put(circuit->raw_ops->owner);

	/* Whoever sees a new hook must find the circuit. */
	smp_wmb();
	WRITE_ONCE(vcc->push, kfec_atm_receive_push);
	WRITE_ONCE(vcc->pop, kfec_atm_send_pop);
	WRITE_ONCE(sock->ops, &protected_ops);
	while ((skb = skb_dequeue(&sock->sk->sk_receive_queue)))
		kfec_atm_receive_push(vcc, skb);
	return 0;
}
