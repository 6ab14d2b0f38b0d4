// SPDX-License-Identifier: GPL-2.0 OR MIT
/* How two links stand to each other. */
#include <string.h>

#include "link.h"

static bool same_address(const struct link_address *a, const struct link_address *b)
{
	return a->len == b->len && !memcmp(a->bytes, b->bytes, a->len);
}

static bool same_numbers(const struct link *a, const struct link *b, int first, int last)
{
	return !memcmp(a->number + first, b->number + first, (last - first + 1) * sizeof(uint32_t));
}

bool link_same_ends(const struct link *a, const struct link *b)
{
	return a->moved == b->moved && same_address(&a->remote, &b->remote) &&
	       same_address(&a->local, &b->local) &&
	       same_numbers(a, b, KFEC_LINK_A_PORT, KFEC_LINK_A_DEV);
}

bool link_same_settings(const struct link *a, const struct link *b)
{
	return same_numbers(a, b, KFEC_LINK_A_DATA, KFEC_LINK_A_MTU);
}

static bool has_any_address(const struct link *link)
{
	return same_address(&link->local, &(struct link_address){ .len = link->local.len });
}

/* A device that does not exist yet has only a name. */
static bool on_different_devices(const struct link *a, const struct link *b)
{
	uint32_t a_dev = a->number[KFEC_LINK_A_DEV], b_dev = b->number[KFEC_LINK_A_DEV];

	if (a_dev && b_dev)
		return a_dev != b_dev;
	return *a->device && *b->device && strcmp(a->device, b->device) != 0;
}

/* Whether both sockets cannot be bound at once. An address or a device of zero is any. */
bool link_ports_clash(const struct link *a, const struct link *b)
{
	if (a->number[KFEC_LINK_A_PORT] != b->number[KFEC_LINK_A_PORT] ||
	    a->local.len != b->local.len || on_different_devices(a, b))
		return false;
	return same_address(&a->local, &b->local) || has_any_address(a) || has_any_address(b);
}

/* Whether any socket that would clash with @b clashes with @a too. */
bool link_port_covers(const struct link *a, const struct link *b)
{
	return link_ports_clash(a, b) && (has_any_address(a) || !has_any_address(b)) &&
	       (!a->number[KFEC_LINK_A_DEV] || b->number[KFEC_LINK_A_DEV]);
}
