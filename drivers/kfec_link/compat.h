/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What differs between the kernels that kfec_link builds against. */
#ifndef KFEC_LINK_COMPAT_H
#define KFEC_LINK_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/version.h>
#include <net/udp_tunnel.h>

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 15, 0)
#include <net/netdev_lock.h>
/* The newlink operation takes a struct rtnl_newlink_params. */
#define KFEC_LINK_NEWLINK_PARAMS
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
#define hrtimer_setup kfec_link_hrtimer_setup
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *timer),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

static inline void kfec_link_set_lltx(struct net_device *dev)
{
#ifdef NETIF_F_LLTX
	dev->features |= NETIF_F_LLTX;
#else
	dev->lltx = true;
#endif
}

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 17, 0)
#define udp_tunnel_xmit_skb(...)	udp_tunnel_xmit_skb(__VA_ARGS__, 0)
#define udp_tunnel6_xmit_skb(...)	udp_tunnel6_xmit_skb(__VA_ARGS__, 0)
#endif

/* The udp_tunnel calls take a struct socket in older kernels, a struct sock in newer. */
static inline void *kfec_link_tunnel_of(struct socket *socket)
{
	if (__same_type(udp_tunnel_sock_release, void (struct sock *)))
		return socket->sk;
	return socket;
}

#endif /* KFEC_LINK_COMPAT_H */
