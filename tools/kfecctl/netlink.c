// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <linux/genetlink.h>
#include <linux/kfec.h>

#include "cli.h"
#include "message.h"
#include "netlink.h"

#define BUFFER_BYTES	32768
#define DUMP_TRIES	100

/* The controller's one multicast group has the number of its family. */
#define CONTROLLER_GROUP	GENL_ID_CTRL

/**
 * struct netlink - a socket that has found the family
 * @buffer: a request, then what was received
 * @socket: the socket
 * @next: the first message in @buffer that is not yet read
 * @left: bytes from there on
 * @family: the family's number
 * @group: the number of its events group
 * @disturbed: the objects changed while they were being dumped
 */
struct netlink {
	uint32_t buffer[BUFFER_BYTES / sizeof(uint32_t)];
	struct mnl_socket *socket;
	const struct nlmsghdr *next;
	int left;
	uint16_t family;
	uint32_t group;
	bool disturbed;
};

static int socket_failed(void)
{
	return cli_fail(CLI_SYSTEM, "netlink: %s", strerror(errno));
}

static struct nlmsghdr *begin(struct netlink *netlink, uint16_t family, uint8_t command,
			      uint16_t flags)
{
	struct nlmsghdr *request = mnl_nlmsg_put_header(netlink->buffer);
	struct genlmsghdr *header = mnl_nlmsg_put_extra_header(request, sizeof(*header));

	request->nlmsg_type = family;
	request->nlmsg_flags = NLM_F_REQUEST | flags;
	header->cmd = command;
	header->version = KFEC_FAMILY_VERSION;
	netlink->left = 0;
	netlink->disturbed = false;
	return request;
}

/* Waits for the kernel's next message. Returns NULL, with errno set, on failure. */
static const struct nlmsghdr *receive(struct netlink *netlink)
{
	const struct nlmsghdr *message;

	while (!netlink->left || !mnl_nlmsg_ok(netlink->next, netlink->left)) {
		struct sockaddr_nl sender = {};
		socklen_t size = sizeof(sender);
		ssize_t len = recvfrom(mnl_socket_get_fd(netlink->socket), netlink->buffer,
				       BUFFER_BYTES, 0, (struct sockaddr *)&sender, &size);

		if (len < 0 && errno != EINTR)
			return NULL;
		netlink->next = (const struct nlmsghdr *)netlink->buffer;
		netlink->left = len < 0 || sender.nl_pid ? 0 : (int)len;
	}

	message = netlink->next;
	netlink->next = mnl_nlmsg_next(message, &netlink->left);
	return message;
}

static int explain(const struct netlink *netlink, const struct nlmsghdr *ack)
{
	const char *text;
	int err = message_error(ack, &text);

	if (!err)
		return CLI_OK;
	if (!netlink->family && err == -ENOENT)
		return cli_fail(CLI_SYSTEM, "the module is not loaded: run modprobe kfec%s",
				" (encode, decode, list and show also work with --engine user)");
	if (err == -EPERM)
		return cli_fail(CLI_SYSTEM, "no permission: this needs root or CAP_NET_ADMIN");
	return cli_fail(cli_status_of(err), "%s", text ?: strerror(-err));
}

/* Sends the request in the buffer, and reads up to the end of the answer. */
static int exchange(struct netlink *netlink, json_t *replies)
{
	const struct nlmsghdr *message = (const struct nlmsghdr *)netlink->buffer;

	if (mnl_socket_sendto(netlink->socket, message, message->nlmsg_len) < 0)
		return socket_failed();

	while ((message = receive(netlink))) {
		netlink->disturbed |= message->nlmsg_flags & NLM_F_DUMP_INTR;
		if (message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE)
			return explain(netlink, message);

		if (message->nlmsg_type == GENL_ID_CTRL) {
			netlink->family = message_family_id(message);
			netlink->group = message_group_id(message, KFEC_MCGRP_EVENTS);
		} else if (message->nlmsg_type == netlink->family && replies) {
			json_array_append_new(replies, message_to_json(message));
		}
	}
	return socket_failed();
}

/* Whatever the result, the caller closes *@result. */
static int netlink_open(struct netlink **result)
{
	struct netlink *netlink = calloc(1, sizeof(*netlink));
	struct nlmsghdr *request;
	int on = 1;

	*result = netlink;
	if (!netlink)
		return cli_fail(CLI_SYSTEM, "out of memory");

	netlink->socket = mnl_socket_open2(NETLINK_GENERIC, SOCK_CLOEXEC);
	if (!netlink->socket || mnl_socket_bind(netlink->socket, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_setsockopt(netlink->socket, NETLINK_EXT_ACK, &on, sizeof(on)) ||
	    mnl_socket_setsockopt(netlink->socket, NETLINK_CAP_ACK, &on, sizeof(on)))
		return socket_failed();

	request = begin(netlink, GENL_ID_CTRL, CTRL_CMD_GETFAMILY, NLM_F_ACK);
	mnl_attr_put_strz(request, CTRL_ATTR_FAMILY_NAME, KFEC_FAMILY_NAME);
	return exchange(netlink, NULL);
}

void netlink_close(struct netlink *netlink)
{
	if (netlink && netlink->socket)
		mnl_socket_close(netlink->socket);
	free(netlink);
}

static int dump_whole(struct netlink *netlink, enum kfec_cmd command, json_t *array)
{
	for (int tries = 0; tries < DUMP_TRIES; tries++) {
		int status;

		json_array_clear(array);
		begin(netlink, netlink->family, command, NLM_F_DUMP);
		status = exchange(netlink, array);
		if (status || !netlink->disturbed)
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
	if (mnl_socket_setsockopt(netlink->socket, NETLINK_ADD_MEMBERSHIP, &group, sizeof(group)))
		return socket_failed();
	return CLI_OK;
}

/* The controller tells when the module goes, after which no event could ever come. */
int netlink_subscribe(struct netlink **netlink)
{
	int status = netlink_open(netlink) ?: join(*netlink, CONTROLLER_GROUP);

	return status ?: join(*netlink, (*netlink)->group);
}

int netlink_next_event(struct netlink *netlink, json_t **event)
{
	const struct nlmsghdr *message;

	while ((message = receive(netlink))) {
		const struct genlmsghdr *header = mnl_nlmsg_get_payload(message);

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

	if (errno != ENOBUFS)
		return socket_failed();
	*event = json_pack("{s:s}", "event", "lost");
	return CLI_OK;
}
