// SPDX-License-Identifier: GPL-2.0 OR MIT
/* UDP on IPv4. */
#include <net/route.h>

#include "compat.h"
#include "udp.h"

static const char *objection(const struct kfec_link_udp *udp)
{
	__be32 remote = udp->remote.v4;

	if (!remote || ipv4_is_multicast(remote) || ipv4_is_lbcast(remote))
		return "the remote address must be that of one host";
	return NULL;
}

static void describe(const struct kfec_link_udp *udp, struct udp_port_cfg *port)
{
	port->family = AF_INET;
	port->local_ip.s_addr = udp->local.v4;
}

static bool is_from_peer(const struct kfec_link_udp *udp, const struct sk_buff *skb)
{
	return ip_hdr(skb)->saddr == udp->remote.v4;
}

static struct dst_entry *find_route(struct kfec_link_udp *udp, union kfec_link_address *source)
{
	struct rtable *route = dst_cache_get_ip4(&udp->routes, &source->v4);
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

	source->v4 = flow.saddr;
	dst_cache_set_ip4(&udp->routes, &route->dst, flow.saddr);
	return &route->dst;
}

/* Without DF, so that a path narrower than its first hop costs fragments, not packets. */
static void send(const struct kfec_link_udp *udp, struct dst_entry *route,
		 union kfec_link_address *source, struct sk_buff *skb)
{
	udp_tunnel_xmit_skb(container_of(route, struct rtable, dst), udp->sk, skb, source->v4,
			    udp->remote.v4, 0, ip4_dst_hoplimit(route), 0, udp->port,
			    udp->remote_port, false, false);
}

const struct kfec_link_ip kfec_link_ipv4 = {
	.address_bytes = sizeof(__be32),
	.header_bytes = sizeof(struct iphdr) + sizeof(struct udphdr),
	.objection = objection,
	.describe = describe,
	.is_from_peer = is_from_peer,
	.route = find_route,
	.send = send,
};
