// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Describing links, as JSON and as text. */
#include <stdio.h>
#include <string.h>

#include "link.h"

static const char *const numbers[KFEC_LINK_A_MAX + 1] = {
	[KFEC_LINK_A_PORT] = "port",
	[KFEC_LINK_A_REMOTE_PORT] = "remote_port",
	[KFEC_LINK_A_DATA] = "data",
	[KFEC_LINK_A_REPAIR_MIN] = "repair_min",
	[KFEC_LINK_A_REPAIR_MAX] = "repair_max",
	[KFEC_LINK_A_INTERLEAVE] = "interleave",
	[KFEC_LINK_A_FLUSH_MS] = "flush_ms",
	[KFEC_LINK_A_ORDER_MS] = "order_ms",
	[KFEC_LINK_A_REPAIR] = "repair",
};

static const char *const counters[KFEC_LINK_C_MAX + 1] = {
	[KFEC_LINK_C_RECEIVED] = "received",
	[KFEC_LINK_C_REPAIRED] = "repaired",
	[KFEC_LINK_C_LOST] = "lost",
	[KFEC_LINK_C_DUPLICATE] = "duplicate",
	[KFEC_LINK_C_LATE] = "late",
	[KFEC_LINK_C_MALFORMED] = "malformed",
	[KFEC_LINK_C_FOREIGN] = "foreign",
	[KFEC_LINK_C_SENT] = "sent",
	[KFEC_LINK_C_SENT_BYTES] = "sent_bytes",
	[KFEC_LINK_C_REPAIR_SENT] = "repair_sent",
	[KFEC_LINK_C_OVERHEAD_BYTES] = "overhead_bytes",
};

/* NULL for the address that stands for any. */
const char *link_address_text(const struct link_address *address, char text[INET6_ADDRSTRLEN])
{
	if (!memcmp(address->bytes, &in6addr_any, sizeof(address->bytes)))
		return NULL;
	return inet_ntop(address->len == sizeof(struct in_addr) ? AF_INET : AF_INET6,
			 address->bytes, text, INET6_ADDRSTRLEN);
}

/* A name may be any bytes. */
static json_t *name_json(const char *name)
{
	char escaped[CLI_ESCAPED(IF_NAMESIZE)];

	cli_escape(escaped, name);
	return json_string(escaped);
}

/* A device that has no name here is given as iproute2 does. */
static json_t *device_json(const struct link *link)
{
	uint32_t index = link->number[KFEC_LINK_A_DEV];
	char name[IF_NAMESIZE];

	if (!index)
		return json_null();
	if (link->moved || !if_indextoname(index, name))
		return json_sprintf("if%u", index);
	return name_json(name);
}

static json_t *counters_json(const uint64_t *value)
{
	uint64_t sent = value[KFEC_LINK_C_SENT_BYTES], extra = value[KFEC_LINK_C_OVERHEAD_BYTES];
	json_t *object = json_object();

	for (size_t i = 0; i < ARRAY_SIZE(counters); i++)
		if (counters[i])
			json_object_set_new(object, counters[i],
					    json_integer((json_int_t)value[i]));
	json_object_set_new(object, "overhead",
			    sent ? json_real((double)extra / (double)sent) : json_null());
	return object;
}

json_t *link_json(const struct link *link)
{
	char remote[INET6_ADDRSTRLEN], local[INET6_ADDRSTRLEN];
	const uint32_t *number = link->number;
	json_t *object;

	object = json_pack("{s:o, s:b, s:i, s:b, s:s?, s:s?, s:o}", "name", name_json(link->name),
			   "up", link->up, "mtu", link->mtu, "mtu_auto", !number[KFEC_LINK_A_MTU],
			   "remote", link_address_text(&link->remote, remote),
			   "local", link_address_text(&link->local, local),
			   "dev", device_json(link));
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		if (numbers[i])
			json_object_set_new(object, numbers[i], json_integer(number[i]));
	json_object_set_new(object, "repair_auto", json_boolean(number[KFEC_LINK_A_REPAIR_MIN] <
								number[KFEC_LINK_A_REPAIR_MAX]));
	json_object_set_new(object, "counters", counters_json(link->counters));
	return object;
}

static void print_wait(const char *what, long long ms)
{
	if (ms)
		printf(", %s %lld ms", what, ms);
	else
		printf(", %s off", what);
}

static void print_counters(const json_t *values, int first, int last)
{
	for (int i = first; i <= last; i++)
		printf("%s%s %lld", i == first ? "\n  " : ", ", counters[i],
		       output_integer(values, counters[i]));
}

static void print_link(const json_t *link)
{
	const json_t *values = json_object_get(link, "counters");
	const json_t *overhead = json_object_get(values, "overhead");
	const char *local = output_string(link, "local"), *device = output_string(link, "dev");

	printf("%s: %s, mtu %lld, from %s%sport %lld to %s port %lld%s%s\n",
	       output_string(link, "name"), json_is_true(json_object_get(link, "up")) ? "up" : "down",
	       output_integer(link, "mtu"), local, *local ? " " : "", output_integer(link, "port"),
	       output_string(link, "remote"), output_integer(link, "remote_port"),
	       *device ? " on " : "", device);

	printf("  data %lld, repair %lld", output_integer(link, "data"),
	       output_integer(link, "repair"));
	if (json_is_true(json_object_get(link, "repair_auto")))
		printf(" (auto, %lld to %lld)", output_integer(link, "repair_min"),
		       output_integer(link, "repair_max"));
	printf(", interleave %lld", output_integer(link, "interleave"));
	print_wait("flush", output_integer(link, "flush_ms"));
	print_wait("order", output_integer(link, "order_ms"));

	print_counters(values, KFEC_LINK_C_RECEIVED, KFEC_LINK_C_FOREIGN);
	print_counters(values, KFEC_LINK_C_SENT, KFEC_LINK_C_OVERHEAD_BYTES);
	if (json_is_real(overhead))
		printf(" (%.1f%%)", 100 * json_real_value(overhead));
	putchar('\n');
}

void link_print_all(const json_t *result)
{
	const json_t *links = json_object_get(result, "links"), *link;
	size_t i;

	if (!json_array_size(links))
		puts("there is no link");
	json_array_foreach(links, i, link)
		print_link(link);
}
