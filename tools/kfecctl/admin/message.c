// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <string.h>

#include <linux/genetlink.h>
#include <linux/kfec.h>
#include <linux/kfec_netlink.h>

#include "admin.h"

const struct message_counter message_counters[KFEC_A_COUNTER_MAX + 1] = {
	[KFEC_A_COUNTER_BYTES_IN] = { "bytes_in", "Bytes of input consumed." },
	[KFEC_A_COUNTER_BYTES_OUT] = { "bytes_out", "Bytes of output produced." },
	[KFEC_A_COUNTER_BLOCKS] = { "blocks", "Words of a block code, else frames." },
	[KFEC_A_COUNTER_CORRECTED] = { "corrected", "Symbols changed, parity included." },
	[KFEC_A_COUNTER_FAILED] = { "failed", "Blocks that could not be restored." },
	[KFEC_A_COUNTER_UNVERIFIED] = { "unverified", "Blocks that could not be checked." },
	[KFEC_A_COUNTER_FALLBACKS] = { "fallbacks", "Steps run as scalar for want of SIMD." },
	[KFEC_A_COUNTER_LOCK_LOSSES] = { "lock_losses", "Times that the lock was lost." },
	[KFEC_A_COUNTER_CELLS] = { "cells", "Cells sent or received." },
	[KFEC_A_COUNTER_LOST] = { "lost", "Cells that were missing, or of no use." },
	[KFEC_A_COUNTER_MISINSERTED] = { "misinserted", "Cells dropped as strays or duplicates." },
	[KFEC_A_COUNTER_CHANNEL_VALUES] = { "channel_values", "Soft values judged in lock." },
	[KFEC_A_COUNTER_CHANNEL_ERRORS] = { "channel_errors", "Those that had the wrong sign." },
	[KFEC_A_COUNTER_LISTED] = { "listed", "Words restored by list decoding." },
};

static const char *const states[] = {
	[KFEC_IMPLEMENTATION_UNSUPPORTED] = "unsupported",
	[KFEC_IMPLEMENTATION_FAILED] = "failed",
	[KFEC_IMPLEMENTATION_USABLE] = "usable",
};

static const char *const scopes[] = {
	[KFEC_SCOPE_CODEC] = "codec",
	[KFEC_SCOPE_PROFILE] = "profile",
};

static const char *const events[] = {
	[KFEC_CMD_PROFILE_ADD_NTF] = "profile-add",
	[KFEC_CMD_PROFILE_DEL_NTF] = "profile-del",
	[KFEC_CMD_CONFIG_NTF] = "set",
	[KFEC_CMD_STREAM_LOCK_NTF] = "stream-lock",
	[KFEC_CMD_STREAM_FAIL_NTF] = "stream-fail",
	[KFEC_CMD_STREAM_CODE_NTF] = "stream-code",
};

static const char *const directions[] = { [KFEC_ENCODE] = "encode", [KFEC_DECODE] = "decode" };

static json_t *read_string(const struct nlattr *attr)
{
	return json_string(attribute_string(attr));
}

static json_t *read_number(const struct nlattr *attr)
{
	return json_integer((json_int_t)attribute_number(attr, 0));
}

static json_t *read_flag(const struct nlattr *attr)
{
	return json_true();
}

static json_t *read_name(const struct nlattr *attr, const char *const *names, size_t count)
{
	uint64_t index = attribute_number(attr, UINT64_MAX);

	return json_string(index < count && names[index] ? names[index] : "unknown");
}

static json_t *read_counters(const struct nlattr *nest)
{
	json_t *counters = json_object();

	for (unsigned int type = 0; type <= KFEC_A_COUNTER_MAX; type++) {
		const struct nlattr *attr = attribute_find_nested(nest, type);

		if (message_counters[type].name && attr)
			json_object_set_new(counters, message_counters[type].name,
					    read_number(attr));
	}
	return counters;
}

/* An attribute has a reader, or else a name for each of its values. */
static const struct member {
	const char *name;
	json_t *(*read)(const struct nlattr *attr);
	const char *const *values;
	size_t n_values;
} members[] = {
	[KFEC_A_NAME] = { "name", read_string },
	[KFEC_A_SPEC] = { "spec", read_string },
	[KFEC_A_SUMMARY] = { "summary", read_string },
	[KFEC_A_STATE] = { "state", NULL, states, ARRAY_SIZE(states) },
	[KFEC_A_SELECTED] = { "selected", read_flag },
	[KFEC_A_REPLACE] = { "replaced", read_flag },
	[KFEC_A_IMPLEMENTATION] = { "implementation", read_string },
	[KFEC_A_SCOPE] = { "scope", NULL, scopes, ARRAY_SIZE(scopes) },
	[KFEC_A_ENCODE] = { "encode", read_counters },
	[KFEC_A_DECODE] = { "decode", read_counters },
	[KFEC_A_DIRECTION] = { "direction", NULL, directions, ARRAY_SIZE(directions) },
	[KFEC_A_PROFILE] = { "profile", read_string },
	[KFEC_A_LOCKED] = { "locked", read_flag },
	[KFEC_A_COUNTERS] = { "counters", read_counters },
	[KFEC_A_WORKERS] = { "workers", read_number },
	[KFEC_A_IMPLEMENTATION_AUTO] = { "implementation_auto", read_flag },
	[KFEC_A_WORKERS_AUTO] = { "workers_auto", read_flag },
	[KFEC_A_OUTDATED] = { "outdated", read_flag },
	[KFEC_A_REASON] = { "reason", read_string },
	[KFEC_A_INTERIM] = { "interim", read_flag },
};

/* A flag that is clear is absent from its message. */
static void default_to_false(json_t *object, const char *flag)
{
	if (!json_object_get(object, flag))
		json_object_set_new(object, flag, json_false());
}

json_t *message_to_json(const struct nlmsghdr *message)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(message);
	json_t *object = json_object();
	const struct nlattr *attr;

	if (header->cmd < ARRAY_SIZE(events) && events[header->cmd])
		json_object_set_new(object, "event", json_string(events[header->cmd]));

	mnl_attr_for_each(attr, message, GENL_HDRLEN) {
		uint16_t type = mnl_attr_get_type(attr);
		const struct member *member = &members[type < ARRAY_SIZE(members) ? type : 0];

		if (member->name)
			json_object_set_new(object, member->name,
					    member->read ? member->read(attr) :
					    read_name(attr, member->values, member->n_values));
	}

	if (header->cmd == KFEC_CMD_IMPLEMENTATION_GET)
		default_to_false(object, "selected");
	if (!strcmp(output_string(object, "direction"), "decode"))
		default_to_false(object, "locked");
	if (json_object_get(object, "direction")) {
		default_to_false(object, "outdated");
		default_to_false(object, "interim");
	}
	return object;
}
