/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The generic netlink family "kfec": see Documentation/kernel/netlink.rst.
 *
 * A dump gives one message for each object, with the request's command. Readers
 * skip the attributes, scopes and notifications that they do not know. Counters,
 * streams and events are for the first network namespace only.
 */
#ifndef _UAPI_LINUX_KFEC_NETLINK_H
#define _UAPI_LINUX_KFEC_NETLINK_H

#define KFEC_FAMILY_NAME	"kfec"
#define KFEC_FAMILY_VERSION	1
#define KFEC_MCGRP_EVENTS	"events"

#define KFEC_PROFILES_MAX	1024
#define KFEC_STREAMS_MAX	4096
#define KFEC_WORKERS_MAX	256

/**
 * enum kfec_cmd - commands, and the attributes that go with them
 * @KFEC_CMD_UNSPEC: unused
 * @KFEC_CMD_CODEC_GET: dump: NAME, SUMMARY, and SPEC with the defaults
 * @KFEC_CMD_PRESET_GET: dump: NAME, SPEC
 * @KFEC_CMD_IMPLEMENTATION_GET: dump, best first: NAME, STATE, SELECTED
 * @KFEC_CMD_PROFILE_GET: dump, or get one by NAME: NAME, SPEC
 * @KFEC_CMD_PROFILE_ADD: takes NAME, SPEC and REPLACE; needs CAP_NET_ADMIN.
 *	A name that exists gives EEXIST without REPLACE.
 * @KFEC_CMD_PROFILE_DEL: takes NAME; needs CAP_NET_ADMIN
 * @KFEC_CMD_STATS_GET: dump: SCOPE, NAME, ENCODE, DECODE
 * @KFEC_CMD_CONFIG_SET: takes IMPLEMENTATION, WORKERS or both;
 *	needs CAP_NET_ADMIN
 * @KFEC_CMD_PROFILE_ADD_NTF: event: NAME, SPEC, and REPLACE if it replaced one
 * @KFEC_CMD_PROFILE_DEL_NTF: event: NAME, SPEC
 * @KFEC_CMD_CONFIG_NTF: event: IMPLEMENTATION or WORKERS, whichever changed
 * @KFEC_CMD_STREAM_GET: dump of drivers' named streams: NAME, SPEC, DIRECTION,
 *	PROFILE, LOCKED, COUNTERS
 * @KFEC_CMD_STREAM_LOCK_NTF: event: the same, after a stream gained or lost lock
 * @KFEC_CMD_STREAM_FAIL_NTF: event: the same, after blocks of a stream failed
 * @KFEC_CMD_CONFIG_GET: get: IMPLEMENTATION, WORKERS, and the AUTO flag of each
 */
enum kfec_cmd {
	KFEC_CMD_UNSPEC,
	KFEC_CMD_CODEC_GET,
	KFEC_CMD_PRESET_GET,
	KFEC_CMD_IMPLEMENTATION_GET,
	KFEC_CMD_PROFILE_GET,
	KFEC_CMD_PROFILE_ADD,
	KFEC_CMD_PROFILE_DEL,
	KFEC_CMD_STATS_GET,
	KFEC_CMD_CONFIG_SET,
	KFEC_CMD_PROFILE_ADD_NTF,
	KFEC_CMD_PROFILE_DEL_NTF,
	KFEC_CMD_CONFIG_NTF,
	KFEC_CMD_STREAM_GET,
	KFEC_CMD_STREAM_LOCK_NTF,
	KFEC_CMD_STREAM_FAIL_NTF,
	KFEC_CMD_CONFIG_GET,
	/* private: */
	__KFEC_CMD_MAX,
	KFEC_CMD_MAX = __KFEC_CMD_MAX - 1
};

/**
 * enum kfec_attr - attributes of a message
 * @KFEC_A_UNSPEC: unused
 * @KFEC_A_NAME: string of less than KFEC_NAME_MAX bytes; a profile's has no at sign
 * @KFEC_A_SPEC: string of less than KFEC_SPEC_MAX bytes
 * @KFEC_A_SUMMARY: string: one line about a codec
 * @KFEC_A_STATE: u32, an &enum kfec_implementation_state
 * @KFEC_A_SELECTED: flag: this implementation is in use
 * @KFEC_A_REPLACE: flag: a profile of the same name gives way
 * @KFEC_A_IMPLEMENTATION: string: an implementation's name, or in a request
 *	"auto" for the best usable one
 * @KFEC_A_SCOPE: u32, an &enum kfec_scope: what NAME names
 * @KFEC_A_ENCODE: nest of &enum kfec_counter_attr
 * @KFEC_A_DECODE: nest of &enum kfec_counter_attr
 * @KFEC_A_DIRECTION: u32, an &enum kfec_direction
 * @KFEC_A_PROFILE: string: the profile that a stream's code was made from, if any
 * @KFEC_A_LOCKED: flag: this decoding stream knows its place in its input, and
 *	has had some in the last five seconds
 * @KFEC_A_COUNTERS: nest of &enum kfec_counter_attr: a stream's
 * @KFEC_A_WORKERS: u32: the most CPUs that the pipeline uses at once, up to
 *	KFEC_WORKERS_MAX; in a request, 0 for as many as are online
 * @KFEC_A_IMPLEMENTATION_AUTO: flag: nobody has asked for this implementation
 * @KFEC_A_WORKERS_AUTO: flag: the number of workers follows that of the CPUs
 */
enum kfec_attr {
	KFEC_A_UNSPEC,
	KFEC_A_NAME,
	KFEC_A_SPEC,
	KFEC_A_SUMMARY,
	KFEC_A_STATE,
	KFEC_A_SELECTED,
	KFEC_A_REPLACE,
	KFEC_A_IMPLEMENTATION,
	KFEC_A_SCOPE,
	KFEC_A_ENCODE,
	KFEC_A_DECODE,
	KFEC_A_DIRECTION,
	KFEC_A_PROFILE,
	KFEC_A_LOCKED,
	KFEC_A_COUNTERS,
	KFEC_A_WORKERS,
	KFEC_A_IMPLEMENTATION_AUTO,
	KFEC_A_WORKERS_AUTO,
	/* private: */
	__KFEC_A_MAX,
	KFEC_A_MAX = __KFEC_A_MAX - 1
};

/**
 * enum kfec_counter_attr - one direction's counters, each a u64 that only rises
 * @KFEC_A_COUNTER_UNSPEC: unused
 * @KFEC_A_COUNTER_PAD: aligns the next; has no value
 * @KFEC_A_COUNTER_BYTES_IN: input consumed
 * @KFEC_A_COUNTER_BYTES_OUT: output produced
 * @KFEC_A_COUNTER_BLOCKS: words of a block code, else frames
 * @KFEC_A_COUNTER_CORRECTED: symbols changed, parity included
 * @KFEC_A_COUNTER_FAILED: blocks that could not be restored
 * @KFEC_A_COUNTER_UNVERIFIED: blocks that the decoder had no means to check
 * @KFEC_A_COUNTER_FALLBACKS: steps of work that ran on the scalar path because
 *	SIMD could not be used just then; not for a stream
 * @KFEC_A_COUNTER_LOCK_LOSSES: times that a stream lost its lock
 * @KFEC_A_COUNTER_CELLS: cells that a stream of cells sent or received
 * @KFEC_A_COUNTER_LOST: its cells that were missing, or of no use
 * @KFEC_A_COUNTER_MISINSERTED: its cells dropped as strays or duplicates
 * @KFEC_A_COUNTER_CHANNEL_VALUES: soft values that a searching decoder has judged
 * @KFEC_A_COUNTER_CHANNEL_ERRORS: those whose sign it overruled
 * @KFEC_A_COUNTER_LISTED: words restored by list decoding; not for a stream
 */
enum kfec_counter_attr {
	KFEC_A_COUNTER_UNSPEC,
	KFEC_A_COUNTER_PAD,
	KFEC_A_COUNTER_BYTES_IN,
	KFEC_A_COUNTER_BYTES_OUT,
	KFEC_A_COUNTER_BLOCKS,
	KFEC_A_COUNTER_CORRECTED,
	KFEC_A_COUNTER_FAILED,
	KFEC_A_COUNTER_UNVERIFIED,
	KFEC_A_COUNTER_FALLBACKS,
	KFEC_A_COUNTER_LOCK_LOSSES,
	KFEC_A_COUNTER_CELLS,
	KFEC_A_COUNTER_LOST,
	KFEC_A_COUNTER_MISINSERTED,
	KFEC_A_COUNTER_CHANNEL_VALUES,
	KFEC_A_COUNTER_CHANNEL_ERRORS,
	KFEC_A_COUNTER_LISTED,
	/* private: */
	__KFEC_A_COUNTER_MAX,
	KFEC_A_COUNTER_MAX = __KFEC_A_COUNTER_MAX - 1
};

/**
 * enum kfec_scope - whose counters a message holds
 * @KFEC_SCOPE_CODEC: all the work of a codec
 * @KFEC_SCOPE_PROFILE: the work of the codes that were made from a profile
 */
enum kfec_scope {
	KFEC_SCOPE_CODEC,
	KFEC_SCOPE_PROFILE,
};

/**
 * enum kfec_implementation_state - whether an implementation can be selected
 * @KFEC_IMPLEMENTATION_UNSUPPORTED: this CPU lacks the instructions
 * @KFEC_IMPLEMENTATION_FAILED: it gave a wrong answer in the self-test
 * @KFEC_IMPLEMENTATION_USABLE: it passed
 */
enum kfec_implementation_state {
	KFEC_IMPLEMENTATION_UNSUPPORTED,
	KFEC_IMPLEMENTATION_FAILED,
	KFEC_IMPLEMENTATION_USABLE,
};

#endif /* _UAPI_LINUX_KFEC_NETLINK_H */
