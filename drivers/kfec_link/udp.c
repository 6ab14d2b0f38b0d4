// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A link's UDP socket and its route to the peer, on IPv4 or IPv6.
 *
 * Datagrams may be fragmented, so that a path MTU below that of the first hop
 * costs fragments and loses no packets.
 */
#include <net/ip6_route.h>
#include <net/ipv6.h>
#include <net/route.h>

#include "link.h"

/* Returns why no link can have these addresses, or NULL if one can. */
const char *kfec_link_udp_check(const struct kfec_link_udp *udp)
{
	__be32 remote4 = udp->remote.v4;
	int remote6;

	if (!kfec_link_is_ipv6(udp)) {
		if (!remote4 || ipv4_is_multicast(remote4) || ipv4_is_lbcast(remote4))
			return "the remote address must be that of one host";
		return NULL;
	}

	remote6 = ipv6_addr_type(&udp->remote.v6);
	if (remote6 & IPV6_ADDR_MAPPED)
		return "an IPv4 address must be given as such, not mapped into IPv6";
	if (!(remote6 & IPV6_ADDR_UNICAST))
		return "the remote address must be that of one host";
	if ((remote6 | ipv6_addr_type(&udp->local.v6)) & IPV6_ADDR_LINKLOCAL && !udp->ifindex)
		return "a link-local address needs a device";
	return NULL;
}

/* Once this has succeeded, the caller destroys @udp->routes when nothing can send. */
int kfec_link_udp_open(struct kfec_link_udp *udp, udp_tunnel_encap_rcv_t receive, void *owner)
{
	struct udp_tunnel_sock_cfg tunnel = {
		.sk_user_data = owner,
		.encap_type = 1,
		.encap_rcv = receive,
	};
	/* Checksums are on, as a damaged packet would spoil all that are rebuilt from it. */
	struct udp_port_cfg port = {
		.family = udp->family,
		.local_ip.s_addr = udp->local.v4,
		.local_udp_port = udp->port,
		.bind_ifindex = udp->ifindex,
		.use_udp_checksums = true,
		.use_udp6_tx_checksums = true,
		.use_udp6_rx_checksums = true,
		.ipv6_v6only = true,
	};
	int err;

#if IS_ENABLED(CONFIG_IPV6)
	if (kfec_link_is_ipv6(udp))
		port.local_ip6 = udp->local.v6;
#endif
	err = dst_cache_init(&udp->routes, GFP_KERNEL_ACCOUNT);
	if (err)
		return err;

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

static struct dst_entry *find_route4(struct kfec_link_udp *udp, __be32 *source)
{
	struct rtable *route = dst_cache_get_ip4(&udp->routes, source);
	struct flowi4 flow;

	if (route)
		return &route->dst;

	flow = (struct flowi4){
		.flowi4_oif = udp->ifindex,
		.flowi4_proto = IPPROTO_UDP,
		.saddr = udp->local.v4,
		.daddr = udp->remote.v4,
		.fl4_sport = udp->port,
		.fl4_dport = udp->remote_port,
	};
	route = ip_route_output_key(udp->net, &flow);
	if (IS_ERR(route))
		return ERR_CAST(route);

	*source = flow.saddr;
	dst_cache_set_ip4(&udp->routes, &route->dst, flow.saddr);
	return &route->dst;
}

static struct dst_entry *find_route6(struct kfec_link_udp *udp, struct in6_addr *source)
{
#if IS_ENABLED(CONFIG_IPV6)
	struct dst_entry *route = dst_cache_get_ip6(&udp->routes, source);
	struct flowi6 flow;

	if (route)
		return route;

	flow = (struct flowi6){
		.flowi6_oif = udp->ifindex,
		.flowi6_proto = IPPROTO_UDP,
		.saddr = udp->local.v6,
		.daddr = udp->remote.v6,
		.fl6_sport = udp->port,
		.fl6_dport = udp->remote_port,
	};
	route = ip6_dst_lookup_flow(udp->net, udp->sk, &flow, NULL);
	if (IS_ERR(route))
		return route;

	*source = flow.saddr;
	dst_cache_set_ip6(&udp->routes, route, &flow.saddr);
	return route;
#else
	return ERR_PTR(-EAFNOSUPPORT);
#endif
}

/*
 * Returns a reference to the route to the peer, and our address on it in @source.
 * A route through @dev itself is refused. Needs softirqs off.
 */
static struct dst_entry *find_route(struct kfec_link_udp *udp, const struct net_device *dev,
				    union kfec_link_address *source)
{
	struct dst_entry *route = kfec_link_is_ipv6(udp) ? find_route6(udp, &source->v6) :
							   find_route4(udp, &source->v4);

	if (IS_ERR(route) || READ_ONCE(route->dev) != dev)
		return route;
	dst_release(route);
	return ERR_PTR(-ELOOP);
}

/* The longest UDP payload that needs no fragments; with no route yet, that on Ethernet. */
unsigned int kfec_link_udp_max_payload(struct kfec_link_udp *udp, const struct net_device *dev)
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
	return mtu - min(mtu, kfec_link_header_bytes(udp));
}

bool kfec_link_udp_is_from_peer(const struct kfec_link_udp *udp, const struct sk_buff *skb)
{
	if (udp_hdr(skb)->source != udp->remote_port)
		return false;
	if (kfec_link_is_ipv6(udp))
		return ipv6_addr_equal(&ipv6_hdr(skb)->saddr, &udp->remote.v6);
	return ip_hdr(skb)->saddr == udp->remote.v4;
}

/* Consumes @skb, which has room for the headers, whatever the result. Needs softirqs off. */
int kfec_link_udp_send(struct kfec_link_udp *udp, struct net_device *dev, struct sk_buff *skb)
{
	union kfec_link_address source;
	struct dst_entry *route;

	rcu_read_lock();
	route = find_route(udp, dev, &source);
	if (IS_ERR(route)) {
		rcu_read_unlock();
		kfree_skb(skb);
		return PTR_ERR(route);
	}

	skb_scrub_packet(skb, !net_eq(udp->net, dev_net(dev)));
	/* A tunnel above us is done with it, and its inner offsets would mislead a NIC. */
	skb->encapsulation = 0;
	/* With no device, udp_tunnel leaves the counting to us. */
	skb->dev = NULL;
	if (kfec_link_is_ipv6(udp)) {
		skb->ignore_df = true;
		udp_tunnel6_xmit_skb(route, udp->sk, skb, NULL, &source.v6, &udp->remote.v6, 0,
				     ip6_dst_hoplimit(route), 0, udp->port, udp->remote_port,
				     false);
	} else {
		udp_tunnel_xmit_skb(container_of(route, struct rtable, dst), udp->sk, skb,
				    source.v4, udp->remote.v4, 0, ip4_dst_hoplimit(route), 0,
				    udp->port, udp->remote_port, false, false);
	}
	rcu_read_unlock();
	return 0;
}
