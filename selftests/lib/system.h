/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The guest's knobs, modules, processes and links. Calls return 0 or a negative errno. */
#ifndef KFEC_SELFTESTS_SYSTEM_H
#define KFEC_SELFTESTS_SYSTEM_H

#include <linux/kfec_link.h>
#include <linux/rtnetlink.h>

#include "netlink_socket.h"

int knob_write(const char *path, const char *text);
/* The number that the file starts with, or -1. */
long long knob_read(const char *path);

int module_load(const char *name);
int module_unload(const char *name);
/* All of the product's. Unloading waits for each to be unused. */
int modules_load(void);
int modules_unload(void);

/* Returns the wait status. */
int child_wait(pid_t child);
/* Whether it was still there to die of SIGKILL. */
bool child_kill(pid_t child);

/* Ends the test on failure. */
void netlink_connect(struct netlink_socket *socket, int protocol);
/* Sends any bytes, and gives each reply to @take, if any. -ENOBUFS: there was no answer. */
int netlink_ask(struct netlink_socket *socket, const struct nlmsghdr *request,
		void (*take)(const struct nlmsghdr *reply, void *state), void *state);

/* Starts the thread's rtnetlink request about the one link that tests make. */
struct nlmsghdr *link_request(uint16_t type, uint16_t flags);
/* The KFEC_LINK_A_* attributes go between these two. */
void link_settings_start(struct nlmsghdr *request);
struct nlmsghdr *link_settings_end(struct nlmsghdr *request);
/* A request to add a link to ourselves, or with no @create to change it. */
struct nlmsghdr *link_setting(bool create, uint16_t type, uint32_t value);
/* Sends one on a socket of its own. */
int link_ask(const struct nlmsghdr *request);
int link_add(void);
int link_del(void);

#endif
