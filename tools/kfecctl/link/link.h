/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The devices of kfec_link. Every int result is an exit status. */
#ifndef KFECCTL_LINK_H
#define KFECCTL_LINK_H

#include <arpa/inet.h>
#include <net/if.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <linux/kfec_link.h>

#include "command.h"

/* The kernel lowers an automatic MTU to fit a group, but not below what IPv6 needs. */
#define LINK_AUTO_MTU_LEAST	1280

/* Those before OPTION_DATA are fixed once a link is added. */
enum {
	OPTION_REMOTE = OPTION_OWN, OPTION_PORT, OPTION_REMOTE_PORT, OPTION_LOCAL, OPTION_DEV,
	OPTION_DATA, OPTION_REPAIR, OPTION_REPAIR_MIN, OPTION_REPAIR_MAX, OPTION_INTERLEAVE,
	OPTION_FLUSH, OPTION_MTU, OPTION_ORDER,
};

/* @len is 4 or 16. */
struct link_address {
	uint8_t bytes[sizeof(struct in6_addr)];
	uint32_t len;
};

/**
 * struct link - one device, as it is or as it is to be
 * @name: the device's
 * @remote: the peer
 * @local: zeros for any
 * @device: as it was typed, for one that is to be; it need not exist yet
 * @number: the other attributes, by &enum kfec_link_attr
 * @index: the device's, or 0 if it does not exist
 * @mtu: in force
 * @up: it has been brought up
 * @moved: its socket is in another namespace
 * @counters: by &enum kfec_link_counter
 */
struct link {
	char name[IF_NAMESIZE];
	struct link_address remote;
	struct link_address local;
	char device[IF_NAMESIZE];
	uint32_t number[KFEC_LINK_A_MAX + 1];
	int index;
	uint32_t mtu;
	bool up;
	bool moved;
	uint64_t counters[KFEC_LINK_C_MAX + 1];
};

/* options.c */

/* Starts @link as the defaults. */
int link_init(struct link *link, const char *name);
/* Takes all of "link add NAME OPTION...". */
int link_read_new(struct link *link, const struct arguments *args);
/* Refuses a new link whose device did not exist when it was read. */
int link_check_device(const struct link *link);
/* Changes what @args give of the settings that can change. */
int link_read_settings(struct link *link, const struct arguments *args);
bool link_group_fits(const struct link *link, uint32_t mtu);
/* Writes the "link add" line that would make @link, or says why there can be none. */
int link_write(const struct link *link, FILE *stream);

/* compare.c */

bool link_same_ends(const struct link *a, const struct link *b);
bool link_same_settings(const struct link *a, const struct link *b);
bool link_ports_clash(const struct link *a, const struct link *b);
bool link_port_covers(const struct link *a, const struct link *b);

/* netlink.c */

/* Fills in the link of that name. With @must false, none leaves @link->index 0. */
int link_get(struct link *link, bool must);
/* The caller frees *@links, whatever the result. */
int link_get_all(struct link **links, size_t *count);
/* With @port_in_use, that refusal sets it and gives no message. */
int link_add(const struct link *link, bool *port_in_use);
/* Sends only the settings in which @link differs from @old. */
int link_set(const struct link *link, const struct link *old);
int link_del(const struct link *link);

/* trial.c */

/* Refuses what link_add() would if none of @links had the name or the port of @link. */
int link_try(const struct link *link, const struct link *links, size_t count);
/* Whether the port of @link, which is in use, is held by @links alone. */
bool link_only_links_hold_port(const struct link *link, const struct link *links, size_t count);
/* The device that has the local address of @link, or 0. */
int link_local_device(const struct link *link, int *index);

/* foresee.c */

/* These refuse what link_try() and link_set() would, but make no device and change none. */
int link_foresee_add(const struct link *link, const struct link *links, size_t count);
int link_foresee_set(const struct link *link, const struct link *old);

/* show.c */

const char *link_address_text(const struct link_address *address, char text[INET6_ADDRSTRLEN]);
json_t *link_json(const struct link *link);
void link_print_all(const json_t *result);

#endif /* KFECCTL_LINK_H */
