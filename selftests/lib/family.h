/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The netlink family over kfecctl's client. Calls return a count or a negative errno. */
#ifndef KFEC_SELFTESTS_FAMILY_H
#define KFEC_SELFTESTS_FAMILY_H

#include <linux/genetlink.h>
#include <linux/kfec.h>
#include <linux/kfec_netlink.h>

#include "system.h"

/* One message from the kernel; what it lacks is zero. */
struct family_entry {
	unsigned int cmd;
	char name[KFEC_NAME_MAX];
	char implementation[KFEC_NAME_MAX];
	char spec[KFEC_SPEC_MAX];
	char summary[256];
	unsigned int state;
	unsigned int scope;
	unsigned int workers;
	bool selected;
	bool replace;
	bool implementation_auto;
	bool workers_auto;
	uint64_t counters[2][KFEC_A_COUNTER_MAX + 1];
};

struct family {
	struct netlink_socket socket;
	uint16_t id;
	uint32_t group;
	char request[8192] __attribute__((__aligned__(8)));

	/* The answer to the last request: */
	struct family_entry *entries;
	int n_entries;
	char error[KFEC_ERROR_MAX];
	unsigned int bad_attr;
};

/* Ends the test on failure. */
void family_open(struct family *family);
void family_listen(struct family *family);

/* Start a request, add its attributes, then send it and receive its answer. */
struct nlmsghdr *family_request(struct family *family, uint8_t cmd, uint16_t flags);
int family_talk(struct family *family);

int family_dump(struct family *family, uint8_t cmd);
/* NULL unless the dump of @cmd has an entry of that name. */
const struct family_entry *family_find(struct family *family, uint8_t cmd, const char *name);
uint64_t family_counter(struct family *family, const char *codec, int direction, int counter);
/* Sends @cmd with one string. */
int family_tell(struct family *family, uint8_t cmd, uint16_t attr, const char *text);
int family_add(struct family *family, const char *name, const char *spec, bool replace);
int family_del(struct family *family, const char *name);
int family_select(struct family *family, const char *implementation);
int family_set_workers(struct family *family, uint32_t count);
/* The next event, which must be queued already; NULL if there is none. */
const struct family_entry *family_event(struct family *family);
/* Deletes every profile whose name starts with "test-", and makes both settings "auto". */
void family_tidy(struct family *family);

#endif
