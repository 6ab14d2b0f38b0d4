/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_LINK_LINK_H
#define KFEC_LINK_LINK_H

#include <linux/kfec_packet.h>
#include <linux/netdevice.h>
#include <net/dst_cache.h>
#include <net/rtnetlink.h>

#include "compat.h"

union kfec_link_address {
	__be32 v4;
	struct in6_addr v6;
};

/**
 * struct kfec_link_udp - the tunnel's endpoints, which never change
 * @family: AF_INET or AF_INET6
 * @net: the socket's namespace, which the device may leave
 * @local: our address, or zeros for any
 * @remote: the peer's address
 * @port: our port
 * @remote_port: the peer's port
 * @ifindex: the device that the socket is bound to, or 0
 * @socket: bound to @local and @port
 * @sk: its struct sock, which outlasts it for an RCU grace period
 * @routes: the last route found, on each CPU
 */
struct kfec_link_udp {
	sa_family_t family;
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

static inline bool kfec_link_is_ipv6(const struct kfec_link_udp *udp)
{
	return IS_ENABLED(CONFIG_IPV6) && udp->family == AF_INET6;
}

/* Of the outer IP and UDP headers. */
static inline unsigned int kfec_link_header_bytes(const struct kfec_link_udp *udp)
{
	return sizeof(struct udphdr) +
	       (kfec_link_is_ipv6(udp) ? sizeof(struct ipv6hdr) : sizeof(struct iphdr));
}

/**
 * struct kfec_link_config - what can change while a link runs
 * @code: the encoder's settings; their @max_len is the MTU in force
 * @flush_ms: the age at which a partial group gets its repair packets; 0 for never
 * @order_ms: how long the receiver may hold a packet to deliver in order; 0 for not at all
 * @mtu: as asked for, or 0 to fit the route
 */
struct kfec_link_config {
	struct kfec_packet_settings code;
	u32 flush_ms;
	u32 order_ms;
	u32 mtu;
};

/**
 * struct kfec_link_sender - the transmit side
 * @lock: guards all but @errors
 * @tx: the encoder
 * @timer: flushes a partial group. To save moving it for every group, it is
 *	left to fire early, and then re-arms itself for @deadline.
 * @deadline: when the group being filled is to be flushed, or KTIME_MAX
 * @flush_ms: as in &struct kfec_link_config
 * @group_packets: data packets in a full group
 * @packets: data packets sent
 * @bytes: their inner length
 * @repairs: repair packets sent
 * @overhead: bytes sent in headers, repair packets and loss reports
 * @errors: datagrams dropped for lack of a route or of memory
 */
struct kfec_link_sender {
	spinlock_t lock;	/* never held while sending */
	struct kfec_packet_tx *tx;
	struct hrtimer timer;
	ktime_t deadline;
	u32 flush_ms;
	u32 group_packets;
	u64 packets;
	u64 bytes;
	u64 repairs;
	u64 overhead;
	atomic64_t errors;
};

/**
 * struct kfec_link_receiver - the receive side
 * @lock: guards all but @napi
 * @rx: the decoder
 * @timer: for kfec_packet_rx_expire()
 * @deadline: when @timer fires, or KTIME_MAX
 * @up: the device is up, so datagrams are accepted
 * @arrival: the datagram being decoded, whose skb its own packet reuses
 * @queue: packets that @rx has delivered, waiting for @napi
 * @queue_bytes: the sum of their truesize
 * @napi: passes @queue up from one CPU at a time, which keeps its order
 * @packets: packets passed to the stack
 * @bytes: their length
 * @dropped: packets dropped for lack of room or memory, or as the device was down
 * @not_ip: packets that were neither IPv4 nor IPv6
 * @foreign: datagrams that were not from the peer
 */
struct kfec_link_receiver {
	spinlock_t lock;	/* never held with the sender's */
	struct kfec_packet_rx *rx;
	struct hrtimer timer;
	ktime_t deadline;
	bool up;
	struct sk_buff *arrival;
	struct sk_buff_head queue;
	size_t queue_bytes;
	struct napi_struct napi;
	u64 packets;
	u64 bytes;
	u64 dropped;
	u64 not_ip;
	u64 foreign;
};

/**
 * struct kfec_link - one device
 * @dev: the device whose private data this is
 * @node: in the list of all links, under RTNL
 * @config: the settings, under RTNL
 * @udp: the path to the peer
 * @out: the sending half
 * @in: the receiving half
 */
struct kfec_link {
	struct net_device *dev;
	struct list_head node;
	struct kfec_link_config config;
	struct kfec_link_udp udp;
	struct kfec_link_sender out;
	struct kfec_link_receiver in;
};

/* device.c */
void kfec_link_setup(struct net_device *dev);
int kfec_link_configure(struct kfec_link *link, const struct kfec_link_config *config);
bool kfec_link_group_fits(const struct kfec_packet_settings *code, unsigned int mtu);
unsigned int kfec_link_mtu_for(struct kfec_link *link, const struct kfec_link_config *config);

/* netlink.c */
extern struct rtnl_link_ops kfec_link_ops;

/* udp.c */
const char *kfec_link_udp_check(const struct kfec_link_udp *udp);
int kfec_link_udp_open(struct kfec_link_udp *udp, udp_tunnel_encap_rcv_t receive, void *owner);
void kfec_link_udp_close(struct kfec_link_udp *udp);
unsigned int kfec_link_udp_max_payload(struct kfec_link_udp *udp, const struct net_device *dev);
bool kfec_link_udp_is_from_peer(const struct kfec_link_udp *udp, const struct sk_buff *skb);
int kfec_link_udp_send(struct kfec_link_udp *udp, struct net_device *dev, struct sk_buff *skb);

/* send.c */
int kfec_link_sender_init(struct kfec_link *link);
int kfec_link_sender_set(struct kfec_link *link, const struct kfec_link_config *config);
netdev_tx_t kfec_link_xmit(struct sk_buff *skb, struct net_device *dev);
void kfec_link_send_report(struct kfec_link *link, const u8 *report);
void kfec_link_take_report(struct kfec_link *link, const u8 *report);
unsigned int kfec_link_repair(struct kfec_link *link);

/* receive.c */
int kfec_link_receiver_init(struct kfec_link *link);
void kfec_link_receiver_set(struct kfec_link *link, u32 order_ms);
void kfec_link_receiver_start(struct kfec_link *link);
void kfec_link_receiver_stop(struct kfec_link *link);
int kfec_link_receive(struct sock *sk, struct sk_buff *skb);

/* counters.c */
extern const struct ethtool_ops kfec_link_ethtool_ops;
void kfec_link_get_stats64(struct net_device *dev, struct rtnl_link_stats64 *stats);
size_t kfec_link_xstats_size(const struct net_device *dev);
int kfec_link_fill_xstats(struct sk_buff *skb, const struct net_device *dev);

#endif /* KFEC_LINK_LINK_H */
