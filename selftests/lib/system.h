/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The guest's knobs, modules and links. Calls return 0 or a negative errno. */
#ifndef KFEC_SELFTESTS_SYSTEM_H
#define KFEC_SELFTESTS_SYSTEM_H

#include <libmnl/libmnl.h>
#include <stdbool.h>

#define REQUEST_WORDS	512

int knob_write(const char *path, const char *text);
/* The number that the file starts with, or -1. */
long long knob_read(const char *path);

int module_load(const char *name);
int module_unload(const char *name);
/* The product's modules, in the order in which they load; then NULL. */
const char *const *module_names(void);

/* Sends a request. Gives its ack, 0 for a dump, or -ENOBUFS if no answer could be made. */
int netlink_ask(struct mnl_socket *socket, const struct nlmsghdr *request);

/* Starts an rtnetlink request in @buffer, of REQUEST_WORDS, about the device @name. */
struct nlmsghdr *link_request(uint32_t *buffer, uint16_t type, uint16_t flags, const char *name);
/* A request to add a link to ourselves, or with no @create to change one. */
struct nlmsghdr *link_new_request(uint32_t *buffer, const char *name, bool create, uint32_t data);
/* The same with any other attribute. */
struct nlmsghdr *link_attr_request(uint32_t *buffer, const char *name, bool create, uint16_t type,
				   uint32_t value);
/* Sends one on a socket of its own. */
int link_ask(const struct nlmsghdr *request);

#endif
