// SPDX-License-Identifier: GPL-2.0 OR MIT
/* UDP on IPv6. */
#include <net/ip6_route.h>
#include <net/ipv6.h>

#include "compat.h"
#include "udp.h"

static const char *objection(const struct kfec_link_udp *udp)
{
	int remote = ipv6_addr_type(&udp->remote.v6);

	if (remote & IPV6_ADDR_MAPPED)
		return "an IPv4 address must be given as such, not mapped into IPv6";
	if (!(remote & IPV6_ADDR_UNICAST))
		return "the remote address must be that of one host";
	if ((remote | ipv6_addr_type(&udp->local.v6)) & IPV6_ADDR_LINKLOCAL && !udp->ifindex)
		return "a link-local address needs a device";
	return NULL;
}

static void describe(const struct kfec_link_udp *udp, struct udp_port_cfg *port)
{
	port->family = AF_INET6;
	port->local_ip6 = udp->local.v6;
}

static bool is_from_peer(const struct kfec_link_udp *udp, const struct sk_buff *skb)
{
	return ipv6_addr_equal(&ipv6_hdr(skb)->saddr, &udp->remote.v6);
}

static struct dst_entry *find_route(struct kfec_link_udp *udp, union kfec_link_address *source)
{
	struct dst_entry *route = dst_cache_get_ip6(&udp->routes, &source->v6);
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

	source->v6 = flow.saddr;
	dst_cache_set_ip6(&udp->routes, route, &flow.saddr);
	return route;
}

static void send(const struct kfec_link_udp *udp, struct dst_entry *route,
		 union kfec_link_address *source, struct sk_buff *skb)
{
	struct in6_addr remote = udp->remote.v6;

	/* A path narrower than its first hop then costs fragments, not packets. */
	skb->ignore_df = true;
	udp_tunnel6_xmit_skb(route, udp->sk, skb, NULL, &source->v6, &remote, 0,
			     ip6_dst_hoplimit(route), 0, udp->port, udp->remote_port, false);
}

const struct kfec_link_ip kfec_link_ipv6 = {
	.address_bytes = sizeof(struct in6_addr),
	.header_bytes = sizeof(struct ipv6hdr) + sizeof(struct udphdr),
	.objection = objection,
	.describe = describe,
	.is_from_peer = is_from_peer,
	.route = find_route,
	.send = send,
};
