/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * Cell FEC on an AAL0 circuit: see Documentation/kernel/atm.rst. Every structure has
 * one layout for 32-bit and 64-bit callers. Reserved fields must be zero.
 */
#ifndef _UAPI_LINUX_KFEC_ATM_H
#define _UAPI_LINUX_KFEC_ATM_H

#include <linux/kfec.h>

/* For ATM_SETBACKEND; far from the numbers that the kernel has given out. */
#define KFEC_ATM_BACKEND	0xFEC

/* A flush time is 0 for never, milliseconds up to the most, or the default. */
#define KFEC_ATM_FLUSH_MAX	3600000
#define KFEC_ATM_FLUSH_DEFAULT	0xFFFFFFFF

/**
 * struct kfec_atm_timers - how long a quiet circuit keeps a partial block
 * @send_ms: by default 100, but never with seq=3, where a flush pads the data,
 *	or on a circuit that does not send
 * @receive_ms: by default 500; keep it above the far end's @send_ms
 */
struct kfec_atm_timers {
	__u32 send_ms;
	__u32 receive_ms;
};

/**
 * struct kfec_atm_attach - for ATM_SETBACKEND on a connected AAL0 PVC socket
 * @backend: KFEC_ATM_BACKEND
 * @reserved: zero
 * @timers: the flush times
 * @name: of the streams in the statistics; if empty, atmITF-VPI-VCI
 * @spec: a spec of cells or aal1 whose cells are 48 bytes, or a profile
 * @error: out: the reason for a refusal
 */
struct kfec_atm_attach {
	__u16 backend;
	__u16 reserved[3];
	struct kfec_atm_timers timers;
	char name[KFEC_NAME_MAX];
	char spec[KFEC_SPEC_MAX];
	struct kfec_error error;
};

/**
 * struct kfec_atm_block - how each message read from the circuit starts
 * @offset: of the block in all that the circuit has received, in bytes. Gaps of up
 *	to KFEC_GAP_BYTES_MAX count.
 * @len: bytes of data, which follow
 * @corrected: bytes changed, repair cells included
 * @status: 0; -EBADMSG if the block failed; or -ENOBUFS if messages that stood
 *	for @len bytes were dropped for lack of room, and no data follows
 * @flags: KFEC_FRAME_UNVERIFIED if its check was too weak to vouch for it
 * @cause: the likeliest &enum kfec_cause, if it is unverified or failed
 * @detail: as the cause says, up to 65535; with aal1 and KFEC_CAUSE_CODE, the repair
 *	cells that the sender seems to use, or 0
 */
struct kfec_atm_block {
	__aligned_u64 offset;
	__aligned_u64 len;
	__u32 corrected;
	__s32 status;
	__u32 flags;
	__u16 cause;
	__u16 detail;
};

/**
 * struct kfec_atm_damage - how a message ends if its status is -EBADMSG, with KFEC_ATM_CHECKED
 * @number: blocks of the sender's stream before this one
 * @offset: bytes of that stream before it
 * @missing: with KFEC_CAUSE_GAP, bytes that are lost from there on
 * @cell_len: bytes of the data that each cell carried, in order; 0 with no data
 * @reserved: zero
 * @map: for each such cell, non-zero if it arrived
 *
 * It follows the data directly, so copy it out to align it.
 */
struct kfec_atm_damage {
	__aligned_u64 number;
	__aligned_u64 offset;
	__aligned_u64 missing;
	__u32 cell_len;
	__u32 reserved;
	__u8 map[256];
};

/* The directions that a circuit has. */
#define KFEC_ATM_SENDS		(1U << 0)
#define KFEC_ATM_RECEIVES	(1U << 1)
/* Its code is cells. */
#define KFEC_ATM_CHECKED	(1U << 2)

/**
 * struct kfec_atm_status - for KFEC_ATM_IOC_STATUS
 * @id: an attached socket describes itself. Any other ATM socket describes the
 *	first circuit with at least this id, or fails with ENOENT. Out: its id.
 * @itf: the ATM device's number
 * @vpi: the virtual path
 * @vci: the virtual channel
 * @flags: KFEC_ATM_SENDS, KFEC_ATM_RECEIVES and KFEC_ATM_CHECKED
 * @block_bytes: most data in a block that is read; if none is, in one that is sent
 * @reserved: zero
 * @timers: the flush times in force
 * @cells_sent: cells that the device took
 * @cells_refused: cells that it did not take, and which are lost
 * @padding: zero bytes that flushes added to the data sent
 * @cells_ignored: arrivals that were not user cells, not 52 bytes, or after the end
 * @overrun: bytes dropped because the application did not read in time
 * @name: of the streams in the statistics
 * @spec: the spec in full
 * @received: the receiver's counters. They may grow: the kernel writes as much as
 *	the size in the ioctl number has room for, and zeros past what it knows.
 */
struct kfec_atm_status {
	__aligned_u64 id;
	__u32 itf;
	__u32 vpi;
	__u32 vci;
	__u32 flags;
	__u32 block_bytes;
	__u32 reserved;
	struct kfec_atm_timers timers;
	__aligned_u64 cells_sent;
	__aligned_u64 cells_refused;
	__aligned_u64 padding;
	__aligned_u64 cells_ignored;
	__aligned_u64 overrun;
	char name[KFEC_NAME_MAX];
	char spec[KFEC_SPEC_MAX];
	struct kfec_totals received;
};

#define KFEC_ATM_IOC_STATUS	_IOWR(KFEC_IOC_MAGIC, 0x40, struct kfec_atm_status)
#define KFEC_ATM_IOC_SET_TIMERS	_IOW(KFEC_IOC_MAGIC, 0x41, struct kfec_atm_timers)
/* Ends the block being sent, and waits until the device has sent every cell. */
#define KFEC_ATM_IOC_DRAIN	_IO(KFEC_IOC_MAGIC, 0x42)
/* Ends the block being received, with whatever is missing as lost. */
#define KFEC_ATM_IOC_FLUSH	_IO(KFEC_IOC_MAGIC, 0x43)
/* As a drain. With cells it also ends the stream, as whole; a later write begins another. */
#define KFEC_ATM_IOC_END_SEND	_IO(KFEC_IOC_MAGIC, 0x44)
/* Takes no more cells. Reads give what has arrived, a report if that is cut short, and then 0. */
#define KFEC_ATM_IOC_END_RECEIVE _IO(KFEC_IOC_MAGIC, 0x45)

#endif /* _UAPI_LINUX_KFEC_ATM_H */
