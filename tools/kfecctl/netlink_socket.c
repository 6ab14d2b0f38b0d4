// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <poll.h>
#include <string.h>

#include "cli.h"
#include "netlink_socket.h"

const struct nlattr *attribute_find(const struct nlmsghdr *message, size_t header, uint16_t type)
{
	const struct nlattr *attr;

	mnl_attr_for_each(attr, message, header)
		if (mnl_attr_get_type(attr) == type)
			return attr;
	return NULL;
}

const struct nlattr *attribute_find_nested(const struct nlattr *nest, uint16_t type)
{
	const struct nlattr *attr;

	if (!nest)
		return NULL;
	mnl_attr_for_each_nested(attr, nest)
		if (mnl_attr_get_type(attr) == type)
			return attr;
	return NULL;
}

const char *attribute_string(const struct nlattr *attr)
{
	if (!attr || mnl_attr_validate(attr, MNL_TYPE_NUL_STRING))
		return NULL;
	return mnl_attr_get_str(attr);
}

uint64_t attribute_number(const struct nlattr *attr, uint64_t otherwise)
{
	switch (attr ? mnl_attr_get_payload_len(attr) : 0) {
	case sizeof(uint16_t):
		return mnl_attr_get_u16(attr);
	case sizeof(uint32_t):
		return mnl_attr_get_u32(attr);
	case sizeof(uint64_t):
		return mnl_attr_get_u64(attr);
	}
	return otherwise;
}

int netlink_socket_failed(void)
{
	return cli_fail(CLI_SYSTEM, "netlink: %s", strerror(errno));
}

int netlink_socket_open(struct netlink_socket *socket, int protocol)
{
	int on = 1;

	socket->mnl = mnl_socket_open2(protocol, SOCK_CLOEXEC);
	if (!socket->mnl || mnl_socket_bind(socket->mnl, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_setsockopt(socket->mnl, NETLINK_EXT_ACK, &on, sizeof(on)) ||
	    mnl_socket_setsockopt(socket->mnl, NETLINK_CAP_ACK, &on, sizeof(on)))
		return netlink_socket_failed();
	return CLI_OK;
}

void netlink_socket_close(struct netlink_socket *socket)
{
	if (socket->mnl)
		mnl_socket_close(socket->mnl);
}

struct nlmsghdr *netlink_socket_begin(struct netlink_socket *socket, uint16_t type, uint16_t flags)
{
	struct nlmsghdr *request = mnl_nlmsg_put_header(socket->buffer);

	request->nlmsg_type = type;
	request->nlmsg_flags = NLM_F_REQUEST | flags;
	socket->left = 0;
	socket->disturbed = false;
	return request;
}

const struct nlmsghdr *netlink_socket_receive(struct netlink_socket *socket)
{
	const struct nlmsghdr *message;

	while (!socket->left || !mnl_nlmsg_ok(socket->next, socket->left)) {
		struct sockaddr_nl sender = {};
		socklen_t size = sizeof(sender);
		ssize_t len = recvfrom(mnl_socket_get_fd(socket->mnl), socket->buffer,
				       sizeof(socket->buffer), 0,
				       (struct sockaddr *)&sender, &size);

		if (len < 0 && errno != EINTR)
			return NULL;
		socket->next = (const struct nlmsghdr *)socket->buffer;
		socket->left = len < 0 || sender.nl_pid ? 0 : (int)len;
	}

	message = socket->next;
	socket->next = mnl_nlmsg_next(message, &socket->left);
	return message;
}

bool netlink_socket_is_empty(const struct netlink_socket *socket)
{
	struct pollfd queue = { .fd = mnl_socket_get_fd(socket->mnl), .events = POLLIN };

	return socket->left <= 0 && poll(&queue, 1, 0) <= 0;
}

/* The socket asks for capped acks, so the request's payload is never in the way. */
static void read_answer(struct netlink_socket *socket, const struct nlmsghdr *answer)
{
	size_t header = answer->nlmsg_type == NLMSG_ERROR ? sizeof(struct nlmsgerr) : sizeof(int);

	socket->reason = NULL;
	socket->err = -EPROTO;
	if (mnl_nlmsg_get_payload_len(answer) < header)
		return;
	if (answer->nlmsg_flags & NLM_F_ACK_TLVS)
		socket->reason =
			attribute_string(attribute_find(answer, header, NLMSGERR_ATTR_MSG));
	socket->err = *(const int *)mnl_nlmsg_get_payload(answer);
}

int netlink_socket_exchange(struct netlink_socket *socket,
			    void (*take)(const struct nlmsghdr *reply, void *state), void *state)
{
	const struct nlmsghdr *message = (const struct nlmsghdr *)socket->buffer;

	if (mnl_socket_sendto(socket->mnl, message, message->nlmsg_len) < 0)
		return netlink_socket_failed();

	while ((message = netlink_socket_receive(socket))) {
		socket->disturbed |= message->nlmsg_flags & NLM_F_DUMP_INTR;
		if (message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE) {
			read_answer(socket, message);
			return CLI_OK;
		}
		if (take)
			take(message, state);
	}
	return netlink_socket_failed();
}

int netlink_socket_verdict(const struct netlink_socket *socket)
{
	if (!socket->err)
		return CLI_OK;
	if (socket->err == -EPERM && !socket->reason)
		return cli_fail(CLI_SYSTEM, "no permission: this needs root or CAP_NET_ADMIN");
	return cli_fail(cli_status_of(socket->err), "%s", socket->reason ?: strerror(-socket->err));
}
