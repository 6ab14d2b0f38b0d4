// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <linux/genetlink.h>
#include <linux/kfec.h>

#include "admin.h"

/* The controller's one multicast group has the number of its family. */
#define CONTROLLER_GROUP	GENL_ID_CTRL

/**
 * struct netlink - a socket that has found the family
 * @socket: the socket
 * @family: the family's number
 * @group: the number of its events group
 * @overrun: events were lost, after those that are still queued
 * @loss_due: those have been read
 */
struct netlink {
	struct netlink_socket socket;
	uint16_t family;
	uint32_t group;
	bool overrun;
	bool loss_due;
};

static struct nlmsghdr *begin(struct netlink *netlink, uint16_t family, uint8_t command,
			      uint16_t flags)
{
	struct nlmsghdr *request = netlink_socket_begin(&netlink->socket, family, flags);
	struct genlmsghdr *header = mnl_nlmsg_put_extra_header(request, sizeof(*header));

	header->cmd = command;
	header->version = KFEC_FAMILY_VERSION;
	return request;
}

static void take_reply(const struct nlmsghdr *reply, void *replies)
{
	json_array_append_new(replies, message_to_json(reply));
}

static int exchange(struct netlink *netlink, json_t *replies)
{
	return netlink_socket_exchange(&netlink->socket, replies ? take_reply : NULL, replies) ?:
	       netlink_socket_verdict(&netlink->socket);
}

static void take_family(const struct nlmsghdr *reply, void *state)
{
	struct netlink *netlink = state;

	netlink->family = message_family_id(reply);
	netlink->group = message_group_id(reply, KFEC_MCGRP_EVENTS);
}

/* Whatever the result, the caller closes *@result. */
static int netlink_open(struct netlink **result)
{
	struct netlink *netlink = calloc(1, sizeof(*netlink));
	struct nlmsghdr *request;
	int status;

	*result = netlink;
	if (!netlink)
		return cli_fail(CLI_SYSTEM, "out of memory");

	request = begin(netlink, GENL_ID_CTRL, CTRL_CMD_GETFAMILY, NLM_F_ACK);
	mnl_attr_put_strz(request, CTRL_ATTR_FAMILY_NAME, KFEC_FAMILY_NAME);
	status = netlink_socket_open(&netlink->socket, NETLINK_GENERIC) ?:
		 netlink_socket_exchange(&netlink->socket, take_family, netlink);
	if (!status && netlink->socket.err == -ENOENT)
		return cli_fail(CLI_SYSTEM, "the module is not loaded: run modprobe kfec%s",
				" (encode, decode, list and show also work with --engine user)");
	return status ?: netlink_socket_verdict(&netlink->socket);
}

void netlink_close(struct netlink *netlink)
{
	if (netlink)
		netlink_socket_close(&netlink->socket);
	free(netlink);
}

static int dump_whole(struct netlink *netlink, enum kfec_cmd command, json_t *array)
{
	for (int tries = 0; tries < NETLINK_DUMP_TRIES; tries++) {
		int status;

		json_array_clear(array);
		begin(netlink, netlink->family, command, NLM_F_DUMP);
		status = exchange(netlink, array);
		if (status || !netlink->socket.disturbed)
			return status;
	}
	return cli_fail(CLI_SYSTEM, "the list kept changing while it was read");
}

int netlink_dump(enum kfec_cmd command, json_t *array)
{
	struct netlink *netlink;
	int status = netlink_open(&netlink) ?: dump_whole(netlink, command, array);

	netlink_close(netlink);
	return status;
}

int netlink_get(enum kfec_cmd command, json_t *array)
{
	struct netlink *netlink;
	int status = netlink_open(&netlink);

	if (!status) {
		begin(netlink, netlink->family, command, NLM_F_ACK);
		status = exchange(netlink, array);
	}
	netlink_close(netlink);
	return status;
}

static int change(struct netlink *netlink, enum kfec_cmd command, const struct netlink_attr *attr)
{
	struct nlmsghdr *request = begin(netlink, netlink->family, command, NLM_F_ACK);

	for (; attr->type; attr++) {
		size_t max = attr->type == KFEC_A_SPEC ? KFEC_SPEC_MAX : KFEC_NAME_MAX;
		size_t len = attr->text ? strlen(attr->text) + 1 : 0;

		if (len > max)
			return cli_fail(CLI_USAGE, "'%.40s' is too long: a %s has at most %zu bytes",
					attr->text, attr->type == KFEC_A_SPEC ? "spec" : "name",
					max - 1);
		if (attr->number)
			mnl_attr_put_u32(request, attr->type, *attr->number);
		else
			mnl_attr_put(request, attr->type, len, attr->text ?: "");
	}
	return exchange(netlink, NULL);
}

int netlink_change(enum kfec_cmd command, const struct netlink_attr *attrs)
{
	struct netlink *netlink;
	int status = netlink_open(&netlink) ?: change(netlink, command, attrs);

	netlink_close(netlink);
	return status;
}

static int join(struct netlink *netlink, uint32_t group)
{
	if (mnl_socket_setsockopt(netlink->socket.mnl, NETLINK_ADD_MEMBERSHIP, &group,
				  sizeof(group)))
		return netlink_socket_failed();
	return CLI_OK;
}

/* Outside the first network namespace no event would come, and only a dump says so. */
static int check_namespace(struct netlink *netlink)
{
	begin(netlink, netlink->family, KFEC_CMD_STREAM_GET, NLM_F_DUMP);
	return exchange(netlink, NULL);
}

/* The controller tells when the module goes, after which no event could ever come. */
int netlink_subscribe(struct netlink **netlink)
{
	int status = netlink_open(netlink) ?: check_namespace(*netlink);

	return status ?: join(*netlink, CONTROLLER_GROUP) ?: join(*netlink, (*netlink)->group);
}

/* ENOBUFS comes ahead of the queued events, though they are older than the loss. */
int netlink_next_event(struct netlink *netlink, json_t **event)
{
	while (!netlink->loss_due) {
		const struct nlmsghdr *message = netlink_socket_receive(&netlink->socket);
		const struct genlmsghdr *header;

		if (!message && errno != ENOBUFS)
			return netlink_socket_failed();
		netlink->overrun |= !message;
		netlink->loss_due = netlink->overrun && netlink_socket_is_empty(&netlink->socket);
		if (!message)
			continue;

		header = mnl_nlmsg_get_payload(message);
		if (message->nlmsg_type == GENL_ID_CTRL && header->cmd == CTRL_CMD_DELFAMILY &&
		    message_family_id(message) == netlink->family)
			return cli_fail(CLI_SYSTEM, "the module was unloaded");
		if (message->nlmsg_type != netlink->family)
			continue;

		*event = message_to_json(message);
		if (json_object_get(*event, "event"))
			return CLI_OK;
		json_decref(*event);
	}

	netlink->overrun = false;
	netlink->loss_due = false;
	*event = json_pack("{s:s}", "event", "lost");
	return CLI_OK;
}
