// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "bytes.h"
#include "family.h"

#define ENTRIES_MAX	(2 * KFEC_PROFILES_MAX)

#define copy_string(to, attr)	snprintf(to, sizeof(to), "%s", mnl_attr_get_str(attr))

static int read_counter(const struct nlattr *attr, void *data)
{
	uint16_t type = mnl_attr_get_type(attr);
	uint64_t *counters = data;

	if (type == KFEC_A_COUNTER_PAD)
		return MNL_CB_OK;
	if (type > KFEC_A_COUNTER_MAX || mnl_attr_validate(attr, MNL_TYPE_U64))
		errx(1, "bad counter %u", type);
	counters[type] = mnl_attr_get_u64(attr);
	return MNL_CB_OK;
}

static int read_attr(const struct nlattr *attr, void *data)
{
	struct family_entry *entry = data;

	switch (mnl_attr_get_type(attr)) {
	case KFEC_A_NAME:
		copy_string(entry->name, attr);
		break;
	case KFEC_A_SPEC:
		copy_string(entry->spec, attr);
		break;
	case KFEC_A_SUMMARY:
		copy_string(entry->summary, attr);
		break;
	case KFEC_A_IMPLEMENTATION:
		copy_string(entry->implementation, attr);
		break;
	case KFEC_A_STATE:
		entry->state = mnl_attr_get_u32(attr);
		break;
	case KFEC_A_SCOPE:
		entry->scope = mnl_attr_get_u32(attr);
		break;
	case KFEC_A_WORKERS:
		entry->workers = mnl_attr_get_u32(attr);
		break;
	case KFEC_A_SELECTED:
		entry->selected = true;
		break;
	case KFEC_A_REPLACE:
		entry->replace = true;
		break;
	case KFEC_A_IMPLEMENTATION_AUTO:
		entry->implementation_auto = true;
		break;
	case KFEC_A_WORKERS_AUTO:
		entry->workers_auto = true;
		break;
	case KFEC_A_ENCODE:
		return mnl_attr_parse_nested(attr, read_counter, entry->counters[KFEC_ENCODE]);
	case KFEC_A_DECODE:
		return mnl_attr_parse_nested(attr, read_counter, entry->counters[KFEC_DECODE]);
	default:
		errx(1, "unknown attribute %u", mnl_attr_get_type(attr));
	}
	return MNL_CB_OK;
}

static void read_entry(struct family *family, const struct nlmsghdr *message)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(message);
	struct family_entry *entry = &family->entries[family->n_entries];

	if (family->n_entries++ == ENTRIES_MAX)
		errx(1, "too many entries");
	*entry = (struct family_entry){ .cmd = header->cmd };
	mnl_attr_parse(message, GENL_HDRLEN, read_attr, entry);
}

/* The family has one group, and the ID is the only u32 in its nest. */
static void read_groups(struct family *family, const struct nlattr *groups)
{
	const struct nlattr *group = mnl_attr_get_payload(groups), *attr;

	mnl_attr_for_each_nested(attr, group) {
		if (mnl_attr_get_type(attr) == CTRL_ATTR_MCAST_GRP_ID)
			family->group = mnl_attr_get_u32(attr);
		else if (strcmp(mnl_attr_get_str(attr), KFEC_MCGRP_EVENTS))
			errx(1, "unknown group %s", mnl_attr_get_str(attr));
	}
}

static int read_family_attr(const struct nlattr *attr, void *data)
{
	struct family *family = data;

	if (mnl_attr_get_type(attr) == CTRL_ATTR_FAMILY_ID)
		family->id = mnl_attr_get_u16(attr);
	else if (mnl_attr_get_type(attr) == CTRL_ATTR_MCAST_GROUPS)
		read_groups(family, attr);
	return MNL_CB_OK;
}

static int read_extack_attr(const struct nlattr *attr, void *data)
{
	struct family *family = data;

	if (mnl_attr_get_type(attr) == NLMSGERR_ATTR_MSG)
		copy_string(family->error, attr);
	else if (mnl_attr_get_type(attr) == NLMSGERR_ATTR_OFFS)
		family->bad_attr =
			mnl_attr_get_type((void *)(family->request + mnl_attr_get_u32(attr)));
	return MNL_CB_OK;
}

int family_receive(struct family *family)
{
	static long buffer[32768 / sizeof(long)];

	family->n_entries = 0;
	family->interrupted = false;
	family->error[0] = '\0';
	family->bad_attr = 0;

	for (;;) {
		int len = mnl_socket_recvfrom(family->socket, buffer, sizeof(buffer));
		const struct nlmsghdr *message = (void *)buffer;

		if (len < 0)
			err(1, "netlink receive");
		for (; mnl_nlmsg_ok(message, len); message = mnl_nlmsg_next(message, &len)) {
			const int *error = mnl_nlmsg_get_payload(message);

			/* This also catches a second ack for an earlier request. */
			if (message->nlmsg_seq != family->seq)
				errx(1, "answer %u to request %u", message->nlmsg_seq, family->seq);
			family->interrupted |= !!(message->nlmsg_flags & NLM_F_DUMP_INTR);
			if (message->nlmsg_type == NLMSG_ERROR)
				mnl_attr_parse(message, sizeof(struct nlmsgerr), read_extack_attr,
					       family);
			if (message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE)
				return *error ?: family->n_entries;

			if (message->nlmsg_type == GENL_ID_CTRL)
				mnl_attr_parse(message, GENL_HDRLEN, read_family_attr, family);
			else
				read_entry(family, message);
		}
	}
}

struct nlmsghdr *family_request(struct family *family, uint8_t cmd, uint16_t flags)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(family->request);
	struct genlmsghdr *header = mnl_nlmsg_put_extra_header(message, GENL_HDRLEN);

	message->nlmsg_type = family->id;
	message->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	message->nlmsg_seq = ++family->seq;
	header->cmd = cmd;
	header->version = KFEC_FAMILY_VERSION;
	return message;
}

void family_send(struct family *family)
{
	const struct nlmsghdr *message = (void *)family->request;

	if (mnl_socket_sendto(family->socket, message, message->nlmsg_len) < 0)
		err(1, "netlink send");
}

int family_talk(struct family *family)
{
	family_send(family);
	return family_receive(family);
}

void family_open(struct family *family)
{
	int on = 1;

	*family = (struct family){
		.socket = mnl_socket_open(NETLINK_GENERIC),
		.id = GENL_ID_CTRL,
		.entries = (void *)bytes_new(ENTRIES_MAX * sizeof(struct family_entry)).data,
	};
	if (!family->socket || mnl_socket_bind(family->socket, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_setsockopt(family->socket, NETLINK_EXT_ACK, &on, sizeof(on)) ||
	    mnl_socket_setsockopt(family->socket, NETLINK_CAP_ACK, &on, sizeof(on)))
		err(1, "netlink socket");
	if (family_tell(family, CTRL_CMD_GETFAMILY, CTRL_ATTR_FAMILY_NAME, KFEC_FAMILY_NAME))
		errx(1, "there is no netlink family %s", KFEC_FAMILY_NAME);
}

void family_listen(struct family *family)
{
	family_open(family);
	if (mnl_socket_setsockopt(family->socket, NETLINK_ADD_MEMBERSHIP, &family->group,
				  sizeof(family->group)))
		err(1, "joining the group");
}

const struct family_entry *family_event(struct family *family)
{
	long buffer[8192 / sizeof(long)];

	if (recv(mnl_socket_get_fd(family->socket), buffer, sizeof(buffer), MSG_DONTWAIT) < 0)
		return NULL;
	family->n_entries = 0;
	read_entry(family, (void *)buffer);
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
	if (family_select(family, "auto"))
		errx(1, "selecting auto: %s", family->error);
}
