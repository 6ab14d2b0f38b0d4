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

static void print_metric(const json_t *group, const char *scope,
			 const struct message_counter *counter)
{
	json_t *item;
	size_t i;

	printf("# HELP kfec_%s_%s_total %s\n", scope, counter->name, counter->help);
	printf("# TYPE kfec_%s_%s_total counter\n", scope, counter->name);
	json_array_foreach(group, i, item) {
		for (size_t d = 0; d < ARRAY_SIZE(directions); d++) {
			printf("kfec_%s_%s_total{%s=\"", scope, counter->name, scope);
			print_label_value(output_string(item, "name"));
			printf("\",direction=\"%s\"} %lld\n", directions[d],
			       output_integer(json_object_get(item, directions[d]), counter->name));
		}
	}
}

/* A profile's work is also its codec's, so each scope has metrics of its own. */
static void print_metrics(const json_t *result)
{
	for (size_t s = 0; s < ARRAY_SIZE(scopes); s++) {
		const json_t *group = json_object_get(result, scopes[s].key);

		for (int type = 0; type <= KFEC_A_COUNTER_MAX && json_array_size(group); type++)
			if (counter_name(type))
				print_metric(group, scopes[s].name, &message_counters[type]);
	}
	stats_streams_metrics(json_object_get(result, "streams"));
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
	       "follow, each with its lock state.\v"
	       "Examples:\n"
	       "  kfecctl stats\n"
	       "  kfecctl stats --json | jq '.codecs[] | {name, failed: .decode.failed}'\n"
	       "  kfecctl stats --prometheus > kfec.prom",
	.options = options,
	.kernel_only = true,
	.run = stats,
};
