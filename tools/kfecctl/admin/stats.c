// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl stats: the module's counters, as a table, JSON or Prometheus metrics. */
#include <string.h>
#include <sys/param.h>

#include "admin.h"

enum { OPTION_PROMETHEUS = OPTION_OWN };

/* NULL for a counter that is for streams alone. */
static const char *counter_name(int type)
{
	if (type > KFEC_A_COUNTER_FALLBACKS && type != KFEC_A_COUNTER_LISTED)
		return NULL;
	return message_counters[type].name;
}

static const struct scope {
	const char *name;
	const char *key;
	const char *prefix;
} scopes[] = {
	{ "codec", "codecs", "" },
	{ "profile", "profiles", "@" },
};

static const char *const directions[] = { "encode", "decode" };

static json_t *group_by_scope(const json_t *messages, json_t *streams)
{
	json_t *result = json_object();

	for (const struct scope *scope = scopes; scope < scopes + ARRAY_SIZE(scopes); scope++) {
		json_t *group = json_array(), *item;
		size_t i;

		json_array_foreach(messages, i, item) {
			if (strcmp(output_string(item, "scope"), scope->name) != 0)
				continue;
			json_object_del(item, "scope");
			json_array_append(group, item);
		}
		json_object_set_new(result, scope->key, group);
	}
	json_object_set(result, "streams", streams);
	return result;
}

/* Prints the headings if @counters is NULL. */
static void print_counters(const json_t *counters)
{
	for (int type = 0; type <= KFEC_A_COUNTER_MAX; type++) {
		const char *name = counter_name(type);
		int width = type <= KFEC_A_COUNTER_BYTES_OUT ? 13 : 10;

		if (name && counters)
			printf(" %*lld", width, output_integer(counters, name));
		else if (name)
			printf(" %*s", width, name);
	}
	putchar('\n');
}

static void print_rows(const json_t *item, const char *prefix, size_t width)
{
	for (size_t i = 0; i < ARRAY_SIZE(directions); i++) {
		printf("%s%-*s %s", prefix, (int)(width - strlen(prefix)),
		       output_string(item, "name"), directions[i]);
		print_counters(json_object_get(item, directions[i]));
	}
}

static void print_table(const json_t *result)
{
	size_t i, width = strlen("name");
	json_t *item;

	for (size_t s = 0; s < ARRAY_SIZE(scopes); s++)
		json_array_foreach(json_object_get(result, scopes[s].key), i, item)
			width = MAX(width, strlen(output_string(item, "name")) + 1);

	printf("%-*s %-6s", (int)width, "name", "work");
	print_counters(NULL);
	for (size_t s = 0; s < ARRAY_SIZE(scopes); s++)
		json_array_foreach(json_object_get(result, scopes[s].key), i, item)
			print_rows(item, scopes[s].prefix, width);
	stats_streams_table(json_object_get(result, "streams"));
}

static void print_label_value(const char *text)
{
	for (; *text; text++) {
		if (strchr("\\\"\n", *text))
			putchar('\\');
		putchar(*text == '\n' ? 'n' : *text);
	}
}

/* Prints a sample for each of @group that has @metric: a flag is a gauge, a number a counter. */
static void print_metric(const json_t *group, const char *scope,
			 const struct message_counter *metric, bool gauge)
{
	bool described = false;
	char name[64];
	json_t *item;
	size_t i;

	snprintf(name, sizeof(name), "kfec_%s_%s%s", scope, metric->name, gauge ? "" : "_total");
	json_array_foreach(group, i, item) {
		for (size_t d = 0; d < ARRAY_SIZE(directions); d++) {
			const json_t *holder = json_object_get(item, directions[d]), *value;

			/* A stream has only one direction. */
			if (!strcmp(output_string(item, "direction"), directions[d]))
				holder = gauge ? item : json_object_get(item, "counters");
			value = json_object_get(holder, metric->name);
			if (!value)
				continue;
			if (!described)
				printf("# HELP %s %s\n# TYPE %s %s\n", name, metric->help, name,
				       gauge ? "gauge" : "counter");
			described = true;
			printf("%s{%s=\"", name, scope);
			print_label_value(output_string(item, "name"));
			printf("\",direction=\"%s\"} %lld\n", directions[d],
			       gauge ? json_is_true(value) : json_integer_value(value));
		}
	}
}

/* A profile's work is also its codec's, so each scope has metrics of its own. */
static void print_metrics(const json_t *result)
{
	static const struct message_counter locked = {
		"locked", "1 while a receiver knows where blocks start.",
	};
	const json_t *streams = json_object_get(result, "streams");

	for (size_t s = 0; s < ARRAY_SIZE(scopes); s++)
		for (int type = 0; type <= KFEC_A_COUNTER_MAX; type++)
			if (counter_name(type))
				print_metric(json_object_get(result, scopes[s].key), scopes[s].name,
					     &message_counters[type], false);
	print_metric(streams, "stream", &locked, true);
	for (int type = 0; type <= KFEC_A_COUNTER_MAX; type++)
		if (message_counters[type].name)
			print_metric(streams, "stream", &message_counters[type], false);
}

static int stats(const struct arguments *args)
{
	bool prometheus = args->value[OPTION_PROMETHEUS];
	json_t *messages, *streams;
	int status;

	if (prometheus && args->value[OPTION_JSON])
		return cli_fail(CLI_USAGE, "give --json or --prometheus, not both");

	messages = json_array();
	streams = json_array();
	status = netlink_read(KFEC_CMD_STATS_GET, messages) ?:
		 netlink_read(KFEC_CMD_STREAM_GET, streams);
	if (!status)
		status = output_result(args, group_by_scope(messages, streams),
				       prometheus ? print_metrics : print_table);
	json_decref(messages);
	json_decref(streams);
	return status;
}

static const struct argp_option options[] = {
	{ "prometheus", OPTION_PROMETHEUS, .doc = "print them as Prometheus metrics" },
	{}
};

const struct command command_stats = {
	.name = "stats",
	.summary = "print the module's counters",
	.doc = "Prints the module's counters for each codec and profile. They only rise, and a\n"
	       "profile's work counts for its codec too. Streams that drivers have named\n"
	       "follow, each with its lock state.\n"
	       "\vExamples:\n"
	       "  kfecctl stats\n"
	       "  kfecctl stats --json | jq '.codecs[] | {name, failed: .decode.failed}'\n"
	       "  kfecctl stats --prometheus > kfec.prom",
	.options = options,
	.kernel_only = true,
	.run = stats,
};
