/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Requests and answers on a netlink socket. Every int result is an exit status. */
#ifndef KFECCTL_NETLINK_SOCKET_H
#define KFECCTL_NETLINK_SOCKET_H

#include <libmnl/libmnl.h>
#include <stdbool.h>

#define NETLINK_BUFFER_BYTES	32768

/* How often to try a dump whose objects keep changing. */
#define NETLINK_DUMP_TRIES	100

/**
 * struct netlink_socket - one socket
 * @buffer: a request, then what was received
 * @mnl: the socket
 * @next: the first message in @buffer that is not yet read
 * @left: bytes from there on
 * @disturbed: the objects changed while they were being dumped
 * @err: the kernel's answer to the last request: 0 or a negative errno
 * @reason: NULL, or its words for that
 */
struct netlink_socket {
	uint32_t buffer[NETLINK_BUFFER_BYTES / sizeof(uint32_t)];
	struct mnl_socket *mnl;
	const struct nlmsghdr *next;
	int left;
	bool disturbed;
	int err;
	const char *reason;
};

/* @socket starts as zeros. Whatever the result, the caller closes it. */
int netlink_socket_open(struct netlink_socket *socket, int protocol);
void netlink_socket_close(struct netlink_socket *socket);

/* Starts a request in the buffer. */
struct nlmsghdr *netlink_socket_begin(struct netlink_socket *socket, uint16_t type, uint16_t flags);

/* Sends it, and gives each reply to @take, if any. A refusal only sets @socket->err. */
int netlink_socket_exchange(struct netlink_socket *socket,
			    void (*take)(const struct nlmsghdr *reply, void *state), void *state);

/* The message and the status for @socket->err. */
int netlink_socket_verdict(const struct netlink_socket *socket);

/* Waits for the kernel's next message. Returns NULL, with errno set, on failure. */
const struct nlmsghdr *netlink_socket_receive(struct netlink_socket *socket);

/* Whether every message so far has been received. */
bool netlink_socket_is_empty(const struct netlink_socket *socket);

/* The message and the status for errno. */
int netlink_socket_failed(void);

/* Wherever an attribute is taken, it may be NULL. */

/* @header is the size of what stands before the attributes. */
const struct nlattr *attribute_find(const struct nlmsghdr *message, size_t header, uint16_t type);
const struct nlattr *attribute_find_nested(const struct nlattr *nest, uint16_t type);

/* NULL unless it is a string. */
const char *attribute_string(const struct nlattr *attr);

/* @otherwise unless it is a number of 16, 32 or 64 bits. */
uint64_t attribute_number(const struct nlattr *attr, uint64_t otherwise);

#endif /* KFECCTL_NETLINK_SOCKET_H */
