// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "bytes.h"
#include "family.h"

#define ENTRIES_MAX	(2 * KFEC_PROFILES_MAX)

#define copy_string(to, attr)	snprintf(to, sizeof(to), "%s", attribute_string(attr) ?: "")

static void read_counters(uint64_t *counters, const struct nlattr *nest)
{
	const struct nlattr *attr;

	mnl_attr_for_each_nested(attr, nest) {
		uint16_t type = mnl_attr_get_type(attr);

		if (type == KFEC_A_COUNTER_PAD)
			continue;
		if (type > KFEC_A_COUNTER_MAX || mnl_attr_validate(attr, MNL_TYPE_U64))
			errx(1, "bad counter %u", type);
		counters[type] = mnl_attr_get_u64(attr);
	}
}

static void take_entry(const struct nlmsghdr *message, void *state)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(message);
	const struct nlattr *attrs[KFEC_A_MAX + 1] = {}, *attr;
	struct family *family = state;
	struct family_entry *entry = &family->entries[family->n_entries];

	if (family->n_entries++ == ENTRIES_MAX)
		errx(1, "too many entries");
	mnl_attr_for_each(attr, message, GENL_HDRLEN) {
		uint16_t type = mnl_attr_get_type(attr);
		bool of_a_stream = type >= KFEC_A_DIRECTION && type <= KFEC_A_COUNTERS;

		if (!type || type > KFEC_A_MAX || of_a_stream)
			errx(1, "unexpected attribute %u", type);
		attrs[type] = attr;
	}

	*entry = (struct family_entry){
		.cmd = header->cmd,
		.state = attribute_number(attrs[KFEC_A_STATE], 0),
		.scope = attribute_number(attrs[KFEC_A_SCOPE], 0),
		.workers = attribute_number(attrs[KFEC_A_WORKERS], 0),
		.selected = attrs[KFEC_A_SELECTED],
		.replace = attrs[KFEC_A_REPLACE],
		.implementation_auto = attrs[KFEC_A_IMPLEMENTATION_AUTO],
		.workers_auto = attrs[KFEC_A_WORKERS_AUTO],
	};
	copy_string(entry->name, attrs[KFEC_A_NAME]);
	copy_string(entry->spec, attrs[KFEC_A_SPEC]);
	copy_string(entry->summary, attrs[KFEC_A_SUMMARY]);
	copy_string(entry->implementation, attrs[KFEC_A_IMPLEMENTATION]);
	for (int direction = KFEC_ENCODE; direction <= KFEC_DECODE; direction++)
		if (attrs[KFEC_A_ENCODE + direction])
			read_counters(entry->counters[direction], attrs[KFEC_A_ENCODE + direction]);
}

/* The family has one group. */
static void take_family(const struct nlmsghdr *reply, void *state)
{
	const struct nlattr *groups = attribute_find(reply, GENL_HDRLEN, CTRL_ATTR_MCAST_GROUPS);
	const struct nlattr *group = attribute_find_nested(groups, 1);
	const char *name = attribute_string(attribute_find_nested(group, CTRL_ATTR_MCAST_GRP_NAME));
	struct family *family = state;

	if (!name || strcmp(name, KFEC_MCGRP_EVENTS))
		errx(1, "there is no group %s", KFEC_MCGRP_EVENTS);
	family->id = attribute_number(attribute_find(reply, GENL_HDRLEN, CTRL_ATTR_FAMILY_ID), 0);
	family->group = attribute_number(attribute_find_nested(group, CTRL_ATTR_MCAST_GRP_ID), 0);
}

struct nlmsghdr *family_request(struct family *family, uint8_t cmd, uint16_t flags)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(family->request);
	struct genlmsghdr *header = mnl_nlmsg_put_extra_header(message, GENL_HDRLEN);

	message->nlmsg_type = family->id;
	message->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	header->cmd = cmd;
	header->version = KFEC_FAMILY_VERSION;
	return message;
}

int family_talk(struct family *family)
{
	/* A refusal comes alone, so it is at the start of the buffer. */
	const struct nlmsghdr *refusal = (void *)family->socket.buffer;
	const struct nlattr *at = NULL;
	int err;

	family->n_entries = 0;
	err = netlink_ask(&family->socket, (void *)family->request, take_entry, family);
	if (!netlink_socket_is_empty(&family->socket))
		errx(1, "a request was answered twice");

	snprintf(family->error, sizeof(family->error), "%s", family->socket.reason ?: "");
	if (err && refusal->nlmsg_type == NLMSG_ERROR)
		at = attribute_find(refusal, sizeof(struct nlmsgerr), NLMSGERR_ATTR_OFFS);
	if (at)
		at = (void *)(family->request + mnl_attr_get_u32(at));
	family->bad_attr = at ? mnl_attr_get_type(at) : 0;
	return err ?: family->n_entries;
}

void family_open(struct family *family)
{
	struct nlmsghdr *request;

	*family = (struct family){
		.id = GENL_ID_CTRL,
		.entries = (void *)bytes_new(ENTRIES_MAX * sizeof(struct family_entry)).data,
	};
	netlink_connect(&family->socket, NETLINK_GENERIC);
	request = family_request(family, CTRL_CMD_GETFAMILY, 0);
	mnl_attr_put_strz(request, CTRL_ATTR_FAMILY_NAME, KFEC_FAMILY_NAME);
	if (netlink_ask(&family->socket, request, take_family, family))
		errx(1, "there is no netlink family %s", KFEC_FAMILY_NAME);
}

void family_listen(struct family *family)
{
	family_open(family);
	if (mnl_socket_setsockopt(family->socket.mnl, NETLINK_ADD_MEMBERSHIP, &family->group,
				  sizeof(family->group)))
		err(1, "joining the group");
}

const struct family_entry *family_event(struct family *family)
{
	const struct nlmsghdr *message = netlink_socket_receive(&family->socket);

	if (!message)
		return NULL;
	family->n_entries = 0;
	take_entry(message, family);
	return family->entries;
}

int family_dump(struct family *family, uint8_t cmd)
{
	family_request(family, cmd, NLM_F_DUMP);
	return family_talk(family);
}

const struct family_entry *family_find(struct family *family, uint8_t cmd, const char *name)
{
	int count = family_dump(family, cmd);

	for (int i = 0; i < count; i++)
		if (!strcmp(family->entries[i].name, name))
			return &family->entries[i];
	return NULL;
}

uint64_t family_counter(struct family *family, const char *codec, int direction, int counter)
{
	return family_find(family, KFEC_CMD_STATS_GET, codec)->counters[direction][counter];
}

int family_tell(struct family *family, uint8_t cmd, uint16_t attr, const char *text)
{
	mnl_attr_put_strz(family_request(family, cmd, 0), attr, text);
	return family_talk(family);
}

int family_add(struct family *family, const char *name, const char *spec, bool replace)
{
	struct nlmsghdr *message = family_request(family, KFEC_CMD_PROFILE_ADD, 0);

	mnl_attr_put_strz(message, KFEC_A_NAME, name);
	mnl_attr_put_strz(message, KFEC_A_SPEC, spec);
	if (replace)
		mnl_attr_put(message, KFEC_A_REPLACE, 0, "");
	return family_talk(family);
}

int family_del(struct family *family, const char *name)
{
	return family_tell(family, KFEC_CMD_PROFILE_DEL, KFEC_A_NAME, name);
}

int family_set_workers(struct family *family, uint32_t count)
{
	mnl_attr_put_u32(family_request(family, KFEC_CMD_CONFIG_SET, 0), KFEC_A_WORKERS, count);
	return family_talk(family);
}

int family_select(struct family *family, const char *implementation)
{
	return family_tell(family, KFEC_CMD_CONFIG_SET, KFEC_A_IMPLEMENTATION, implementation);
}

void family_tidy(struct family *family)
{
	int count = family_dump(family, KFEC_CMD_PROFILE_GET);

	/* A deletion's answer has no entries, so the list survives. */
	for (int i = 0; i < count; i++)
		if (!strncmp(family->entries[i].name, "test-", 5) &&
		    family_del(family, family->entries[i].name))
			errx(1, "deleting %s: %s", family->entries[i].name, family->error);
	if (family_select(family, "auto") || family_set_workers(family, 0))
		errx(1, "selecting auto: %s", family->error);
}
