// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A link's socket, and its datagrams' way to the peer. */
#include "compat.h"
#include "udp.h"

/* Once this has succeeded, the caller destroys @udp->routes when nothing can send. */
int kfec_link_udp_open(struct kfec_link_udp *udp, udp_tunnel_encap_rcv_t receive, void *owner)
{
	struct udp_tunnel_sock_cfg tunnel = {
		.sk_user_data = owner,
		.encap_type = 1,
		.encap_rcv = receive,
	};
	/* A damaged packet would spoil all that are rebuilt from it. */
	struct udp_port_cfg port = {
		.local_udp_port = udp->port,
		.bind_ifindex = udp->ifindex,
		.use_udp_checksums = true,
		.use_udp6_tx_checksums = true,
		.use_udp6_rx_checksums = true,
		.ipv6_v6only = true,
	};
	int err;

	err = dst_cache_init(&udp->routes, GFP_KERNEL_ACCOUNT);
	if (err)
		return err;

	udp->ip->describe(udp, &port);
	err = udp_sock_create(udp->net, &port, &udp->socket);
	if (err) {
		dst_cache_destroy(&udp->routes);
		return err;
	}

	udp->sk = udp->socket->sk;
	setup_udp_tunnel_sock(udp->net, kfec_link_tunnel_of(udp->socket), &tunnel);
	return 0;
}

void kfec_link_udp_close(struct kfec_link_udp *udp)
{
	udp_tunnel_sock_release(kfec_link_tunnel_of(udp->socket));
}

static struct dst_entry *find_route(struct kfec_link_udp *udp, const struct net_device *dev,
				    union kfec_link_address *source)
{
	struct dst_entry *route = udp->ip->route(udp, source);

	if (IS_ERR(route) || READ_ONCE(route->dev) != dev)
		return route;
	dst_release(route);
	return ERR_PTR(-ELOOP);
}

/* The longest datagram that needs no fragments; with no route yet, that of Ethernet. */
unsigned int kfec_link_udp_room(struct kfec_link_udp *udp, const struct net_device *dev)
{
	union kfec_link_address source;
	unsigned int mtu = ETH_DATA_LEN;
	struct dst_entry *route;

	local_bh_disable();
	rcu_read_lock();
	route = find_route(udp, dev, &source);
	if (!IS_ERR(route)) {
		mtu = dst_mtu(route);
		dst_release(route);
	}
	rcu_read_unlock();
	local_bh_enable();
	return mtu - min(mtu, udp->ip->header_bytes);
}

bool kfec_link_udp_is_from_peer(const struct kfec_link_udp *udp, const struct sk_buff *skb)
{
	return udp_hdr(skb)->source == udp->remote_port && udp->ip->is_from_peer(udp, skb);
}

/* Takes @skb, which has room for the headers, whatever the result. Needs softirqs off. */
int kfec_link_udp_send(struct kfec_link_udp *udp, struct net_device *dev, struct sk_buff *skb)
{
	union kfec_link_address source;
	struct dst_entry *route;

	rcu_read_lock();
	route = find_route(udp, dev, &source);
	if (IS_ERR(route)) {
		kfree_skb(skb);
	} else {
		skb_scrub_packet(skb, !net_eq(udp->net, dev_net(dev)));
		/* A tunnel above us is done with it, and its offsets would mislead a NIC. */
		skb->encapsulation = 0;
		/* With no device, udp_tunnel leaves the counting to us. */
		skb->dev = NULL;
		udp->ip->send(udp, route, &source, skb);
	}
	rcu_read_unlock();
	return PTR_ERR_OR_ZERO(route);
}
