// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl atm: streams on protected ATM circuits. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "atm.h"

static void print_direction(const json_t *circuit, const char *direction)
{
	json_t *figures = json_object_get(circuit, direction), *value;
	const char *key, *separator = "";

	if (!figures)
		return;
	printf("  %s:", direction);
	json_object_foreach(figures, key, value) {
		if (json_is_boolean(value))
			printf("%s %s %s", separator, key, json_is_true(value) ? "yes" : "no");
		else
			printf("%s %s %lld", separator, key, json_integer_value(value));
		separator = ",";
	}
	putchar('\n');
}

static void print_circuits(const json_t *result)
{
	const json_t *circuits = json_object_get(result, "circuits"), *circuit;
	size_t i;

	if (!json_array_size(circuits))
		puts("no circuit is protected");
	json_array_foreach(circuits, i, circuit) {
		printf("%s  %s  %s\n", output_string(circuit, "circuit"),
		       output_string(circuit, "name"), output_string(circuit, "spec"));
		print_direction(circuit, "send");
		print_direction(circuit, "receive");
	}
}

static int show(const struct arguments *args)
{
	struct kfec_atm_status state = {};
	int fd, err, status = atm_socket_open(&fd);
	json_t *circuits;

	if (status)
		return status;
	circuits = json_array();
	for (; !ioctl(fd, KFEC_ATM_IOC_STATUS, &state); state.id++)
		json_array_append_new(circuits, atm_circuit_json(&state));
	err = errno;
	close(fd);
	if (err == ENOENT)
		return output_result(args, json_pack("{s:o}", "circuits", circuits),
				     print_circuits);
	json_decref(circuits);
	return cli_fail(CLI_SYSTEM, "cannot list the circuits: %s", strerror(err));
}

static int run_action(const struct arguments *args)
{
	const char *action = args->words[0] ?: "show";

	if (!strcasecmp(action, "show"))
		return arguments_refuse(args, OPTION_OWN, "atm show") ?:
		       arguments_expect(args, 0, 1, "atm show") ?: show(args);
	if (!strcasecmp(action, "send"))
		return arguments_refuse(args, OPTION_COUNT, "atm send") ?:
		       arguments_expect(args, 2, 3, "atm send CIRCUIT [IN]") ?: atm_send(args);
	if (!strcasecmp(action, "receive"))
		return arguments_expect(args, 2, 3, "atm receive CIRCUIT [OUT]") ?:
		       atm_receive(args);
	return cli_fail(CLI_USAGE, "unknown action '%s'; use send, receive or show", action);
}

static const struct argp_option options[] = {
	{ "code", OPTION_CODE, "SPEC",
	  .doc = "cells or aal1, with 48-byte cells, or @profile (default cells)" },
	{ "name", OPTION_NAME, "NAME", .doc = "in kfecctl stats (default atmITF-VPI-VCI)" },
	{ "flush", OPTION_FLUSH, "MS",
	  .doc = "end a partial block after this much quiet; 0 for never" },
	{ "count", OPTION_COUNT, "N", .doc = "receive: stop after N bytes" },
	{ "idle", OPTION_IDLE, "MS",
	  .doc = "receive: stop once cells have come, and then none for this long" },
	{}
};

const struct command command_atm = {
	.name = "atm",
	.usage = "send CIRCUIT [IN]\nreceive CIRCUIT [OUT]\nshow",
	.summary = "carry a stream over a protected ATM circuit",
	.doc = "Opens the AAL0 circuit [ITF.]VPI.VCI and protects it with cell FEC for as long\n"
	       "as the command runs, which needs CAP_NET_ADMIN; or shows the protected\n"
	       "circuits. IN and OUT default to the standard streams.\n"
	       "\vTo receive, --flush is 500 by default. To send it is 100, but never with\n"
	       "aal1's seq=3, whose flush pads the data with zeros.\n\n"
	       "A receiver also stops on SIGINT or SIGTERM. It names the byte ranges that it\n"
	       "could not restore, and a start or an end that is missing, and then exits 1.\n\n"
	       "Examples:\n"
	       "  kfecctl atm receive 0.0.100 --idle 2000 >film.ts\n"
	       "  kfecctl atm send 0.0.100 <film.ts\n"
	       "  tail -f log | kfecctl atm send 0.101 --flush 20\n"
	       "  kfecctl atm show --json",
	.options = options,
	.max_words = 3,
	.kernel_only = true,
	.run = run_action,
};
