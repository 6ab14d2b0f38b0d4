// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl tty: serial ports under kfec_tty. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "tty.h"

json_t *tty_sysfs_read(const char *path, bool numeric)
{
	char line[KFEC_SPEC_MAX + 1];
	FILE *file = fopen(path, "re");
	bool found = file && fgets(line, sizeof(line), file);

	if (file)
		fclose(file);
	if (!found)
		return NULL;
	return numeric ? json_integer(strtoll(line, NULL, 10)) :
			 json_stringn(line, strcspn(line, "\n"));
}

static json_t *attribute(unsigned int number, const char *name, bool numeric)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/sys/class/tty/" KFEC_TTY_NAME "%u/%s", number, name);
	return tty_sysfs_read(path, numeric);
}

json_t *tty_describe(unsigned int number)
{
	return json_pack("{s:o s:o s:o s:o s:o s:o}",
			 "name", json_sprintf(KFEC_TTY_NAME "%u", number),
			 "path", json_sprintf("/dev/" KFEC_TTY_NAME "%u", number),
			 "port", attribute(number, "port", false),
			 "code", attribute(number, "code", false),
			 "flush_ms", attribute(number, "flush_ms", true),
			 "gaps", attribute(number, "gaps", true));
}

static void print_terminals(const json_t *result)
{
	const json_t *terminals = json_object_get(result, "terminals"), *each;
	size_t i;

	if (!json_array_size(terminals))
		puts("no serial port is protected");
	json_array_foreach(terminals, i, each)
		printf("%s: port %s, code %s, flush %lld ms, gaps %lld\n",
		       output_string(each, "name"), output_string(each, "port"),
		       output_string(each, "code"), output_integer(each, "flush_ms"),
		       output_integer(each, "gaps"));
}

static int show(const struct arguments *args)
{
	json_t *terminals = json_array();

	for (unsigned int number = 0; number < KFEC_TTY_PORTS_MAX; number++) {
		json_t *terminal = tty_describe(number);

		if (terminal)
			json_array_append_new(terminals, terminal);
	}
	return output_result(args, json_pack("{s:o}", "terminals", terminals), print_terminals);
}

static int run_action(const struct arguments *args)
{
	const char *action = args->words[0] ?: "show";

	if (!strcasecmp(action, "show"))
		return arguments_refuse(args, OPTION_OWN, "tty show") ?:
		       arguments_expect(args, 0, 1, "tty show") ?: show(args);
	if (!strcasecmp(action, "attach"))
		return arguments_expect(args, 2, 2, "tty attach DEVICE") ?: tty_attach(args);
	return cli_fail(CLI_USAGE, "unknown action '%s'; use attach or show", action);
}

static const struct argp_option options[] = {
	{ "code", OPTION_CODE, "SPEC", .doc = "a code of cells, or @profile (default cells)" },
	{ "speed", OPTION_SPEED, "N", .doc = "baud (default: as the port has it)" },
	{ "flush", OPTION_FLUSH, "MS",
	  .doc = "how long to wait for a block to fill (default 20)" },
	{ "flow", OPTION_FLOW, "rtscts|none",
	  .doc = "hardware flow control (default: as the port has it)" },
	{ "number", OPTION_NUMBER, "N",
	  .doc = "make it /dev/" KFEC_TTY_NAME "N (default: the lowest that is free)" },
	{}
};

const struct command command_tty = {
	.name = "tty",
	.usage = "attach DEVICE\nshow",
	.summary = "repair the errors of a serial line",
	.doc = "Takes over the serial port DEVICE, prints the path of a protected terminal, and\n"
	       "stays until it is killed or the port goes. That needs CAP_NET_ADMIN. Or shows\n"
	       "the protected terminals.\n"
	       "\vThe far end does the same, or runs kfecctl encode --flush and decode.\n\n"
	       "Examples:\n"
	       "  kfecctl tty attach /dev/ttyUSB0 --speed 115200\n"
	       "  kfecctl tty attach /dev/ttyS1 --code @radio --flow rtscts --number 1\n"
	       "  kfecctl tty show --json",
	.options = options,
	.max_words = 2,
	.kernel_only = true,
	.run = run_action,
};
