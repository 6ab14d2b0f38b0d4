/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/* The network device that repairs packet loss: see Documentation/user/link.rst. */
#ifndef _UAPI_LINUX_KFEC_LINK_H
#define _UAPI_LINUX_KFEC_LINK_H

/* Its IFLA_INFO_KIND. */
#define KFEC_LINK_KIND			"kfec"

#define KFEC_LINK_DATA_MAX		128
#define KFEC_LINK_REPAIR_MAX		128
#define KFEC_LINK_INTERLEAVE_MAX	16
#define KFEC_LINK_MTU_MIN		68
#define KFEC_LINK_MTU_MAX		9216
#define KFEC_LINK_WAIT_MS_MAX		1000

/* Most packets in a group, which is (data + repair) x interleave. */
#define KFEC_LINK_GROUP_MAX(mtu)	(2 * 1024 * 1024 / ((mtu) + 130))

#define KFEC_LINK_DATA_DEFAULT		10
#define KFEC_LINK_REPAIR_DEFAULT	3
#define KFEC_LINK_FLUSH_MS_DEFAULT	20

/**
 * enum kfec_link_attr - what IFLA_INFO_DATA holds
 * @KFEC_LINK_A_UNSPEC: not used
 * @KFEC_LINK_A_REMOTE: the peer's address, 4 or 16 bytes; required
 * @KFEC_LINK_A_LOCAL: our address, of the same size; by default any
 * @KFEC_LINK_A_PORT: u16: our UDP port; required
 * @KFEC_LINK_A_REMOTE_PORT: u16: the peer's; by default the same
 * @KFEC_LINK_A_DEV: u32: the index of the only device to use; by default 0, for any
 * @KFEC_LINK_A_DATA: u32: packets in a full block
 * @KFEC_LINK_A_REPAIR_MIN: u32: least repair packets for a block
 * @KFEC_LINK_A_REPAIR_MAX: u32: most; between the two it follows the loss
 * @KFEC_LINK_A_INTERLEAVE: u32: blocks that take turns; by default 1
 * @KFEC_LINK_A_FLUSH_MS: u32: longest that a packet waits for its repair packets;
 *	0 is for no limit
 * @KFEC_LINK_A_ORDER_MS: u32: longest that arrivals wait for an earlier packet; by
 *	default 0
 * @KFEC_LINK_A_MTU: u32: the MTU asked for; by default 0, to fit the route
 * @KFEC_LINK_A_REPAIR: u32, ignored in requests: repair packets for a block, now
 * @__KFEC_LINK_A_MAX: not used
 *
 * Numbers are in host order. The first five are fixed once the device exists.
 */
enum kfec_link_attr {
	KFEC_LINK_A_UNSPEC,
	KFEC_LINK_A_REMOTE,
	KFEC_LINK_A_LOCAL,
	KFEC_LINK_A_PORT,
	KFEC_LINK_A_REMOTE_PORT,
	KFEC_LINK_A_DEV,
	KFEC_LINK_A_DATA,
	KFEC_LINK_A_REPAIR_MIN,
	KFEC_LINK_A_REPAIR_MAX,
	KFEC_LINK_A_INTERLEAVE,
	KFEC_LINK_A_FLUSH_MS,
	KFEC_LINK_A_ORDER_MS,
	KFEC_LINK_A_MTU,
	KFEC_LINK_A_REPAIR,
	__KFEC_LINK_A_MAX
};

#define KFEC_LINK_A_MAX		(__KFEC_LINK_A_MAX - 1)

/**
 * enum kfec_link_counter - what IFLA_INFO_XSTATS holds, each a u64
 * @KFEC_LINK_C_PAD: padding
 * @KFEC_LINK_C_RECEIVED: packets that arrived
 * @KFEC_LINK_C_REPAIRED: packets rebuilt
 * @KFEC_LINK_C_LOST: packets lost for good
 * @KFEC_LINK_C_DUPLICATE: datagrams that brought what was already there
 * @KFEC_LINK_C_LATE: datagrams that came after they were given up
 * @KFEC_LINK_C_MALFORMED: datagrams from the peer that made no sense
 * @KFEC_LINK_C_FOREIGN: datagrams from another address or port
 * @KFEC_LINK_C_SENT: packets sent
 * @KFEC_LINK_C_SENT_BYTES: their bytes
 * @KFEC_LINK_C_REPAIR_SENT: repair packets sent
 * @KFEC_LINK_C_OVERHEAD_BYTES: all other bytes sent: repair packets, reports, and
 *	every header from the outer IP header in
 * @__KFEC_LINK_C_MAX: not used
 */
enum kfec_link_counter {
	KFEC_LINK_C_PAD,
	KFEC_LINK_C_RECEIVED,
	KFEC_LINK_C_REPAIRED,
	KFEC_LINK_C_LOST,
	KFEC_LINK_C_DUPLICATE,
	KFEC_LINK_C_LATE,
	KFEC_LINK_C_MALFORMED,
	KFEC_LINK_C_FOREIGN,
	KFEC_LINK_C_SENT,
	KFEC_LINK_C_SENT_BYTES,
	KFEC_LINK_C_REPAIR_SENT,
	KFEC_LINK_C_OVERHEAD_BYTES,
	__KFEC_LINK_C_MAX
};

#define KFEC_LINK_C_MAX		(__KFEC_LINK_C_MAX - 1)

#endif /* _UAPI_LINUX_KFEC_LINK_H */
