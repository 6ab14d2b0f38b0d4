/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Reading the netlink messages that the kernel sends. */
#ifndef KFECCTL_MESSAGE_H
#define KFECCTL_MESSAGE_H

#include <jansson.h>
#include <libmnl/libmnl.h>

/* A counter's name in JSON and in metrics, and what it counts. */
struct message_counter {
	const char *name;
	const char *help;
};

/* Indexed by &enum kfec_counter_attr; entries that are no counters have no name. */
extern const struct message_counter message_counters[];

/* A message of the kfec family as an object, with a member for each known attribute. */
json_t *message_to_json(const struct nlmsghdr *message);

/* From the controller's description of a family; 0 if it does not say. */
uint16_t message_family_id(const struct nlmsghdr *message);
uint32_t message_group_id(const struct nlmsghdr *message, const char *name);

#endif /* KFECCTL_MESSAGE_H */
