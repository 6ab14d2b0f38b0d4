/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The path to the peer: UDP, on either version of IP. */
#ifndef KFEC_LINK_UDP_H
#define KFEC_LINK_UDP_H

#include <net/dst_cache.h>
#include <net/udp_tunnel.h>

struct kfec_link_udp;

union kfec_link_address {
	__be32 v4;
	struct in6_addr v6;
};

/**
 * struct kfec_link_ip - what differs between the versions of IP
 * @address_bytes: in an address
 * @header_bytes: in the IP and UDP headers
 * @objection: NULL, or why no link can have these addresses
 * @describe: fill in the family and the local address
 * @is_from_peer: whether a datagram has the peer's address
 * @route: find the way to the peer, with a reference, and our address on it; or
 *	an ERR_PTR(). Needs softirqs off.
 * @send: send @skb by that way, and drop the reference
 */
struct kfec_link_ip {
	unsigned int address_bytes;
	unsigned int header_bytes;
	const char *(*objection)(const struct kfec_link_udp *udp);
	void (*describe)(const struct kfec_link_udp *udp, struct udp_port_cfg *port);
	bool (*is_from_peer)(const struct kfec_link_udp *udp, const struct sk_buff *skb);
	struct dst_entry *(*route)(struct kfec_link_udp *udp, union kfec_link_address *source);
	void (*send)(const struct kfec_link_udp *udp, struct dst_entry *route,
		     union kfec_link_address *source, struct sk_buff *skb);
};

/**
 * struct kfec_link_udp - two ends, which never change
 * @ip: their version of IP
 * @net: where the socket is, which the device may leave
 * @local: zeros for any
 * @remote: the peer
 * @port: ours
 * @remote_port: the peer's
 * @ifindex: 0, or the only device to use
 * @socket: bound to our end
 * @sk: its struct sock, which outlasts it for an RCU period
 * @routes: the last one found, on each CPU
 */
struct kfec_link_udp {
	const struct kfec_link_ip *ip;
	struct net *net;
	union kfec_link_address local;
	union kfec_link_address remote;
	__be16 port;
	__be16 remote_port;
	int ifindex;
	struct socket *socket;
	struct sock *sk;
	struct dst_cache routes;
};

extern const struct kfec_link_ip kfec_link_ipv4, kfec_link_ipv6;

int kfec_link_udp_open(struct kfec_link_udp *udp, udp_tunnel_encap_rcv_t receive, void *owner);
void kfec_link_udp_close(struct kfec_link_udp *udp);
unsigned int kfec_link_udp_room(struct kfec_link_udp *udp, const struct net_device *dev);
bool kfec_link_udp_is_from_peer(const struct kfec_link_udp *udp, const struct sk_buff *skb);
int kfec_link_udp_send(struct kfec_link_udp *udp, struct net_device *dev, struct sk_buff *skb);

#endif /* KFEC_LINK_UDP_H */
