/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The module's netlink family. Every int result is an exit status. */
#ifndef KFECCTL_NETLINK_H
#define KFECCTL_NETLINK_H

#include <jansson.h>
#include <stdint.h>
#include <linux/kfec_netlink.h>

/**
 * struct netlink_attr - one attribute of a request
 * @type: which; KFEC_A_UNSPEC ends a list
 * @text: its value, shorter than KFEC_SPEC_MAX; NULL for a flag or a number
 * @number: its value, if it is a u32
 */
struct netlink_attr {
	enum kfec_attr type;
	const char *text;
	const uint32_t *number;
};

/* Appends an object to @array for each message: see message.h. */
int netlink_dump(enum kfec_cmd command, json_t *array);

/* The same for a command that has one reply. */
int netlink_get(enum kfec_cmd command, json_t *array);

/* Sends a request, and waits to hear that it was done. */
int netlink_change(enum kfec_cmd command, const struct netlink_attr *attrs);

struct netlink;

int netlink_subscribe(struct netlink **netlink);

/* Waits for an event. One called "lost" takes the place of those that did not fit the socket. */
int netlink_next_event(struct netlink *netlink, json_t **event);
void netlink_close(struct netlink *netlink);

#endif /* KFECCTL_NETLINK_H */
