// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl atm: streams on protected ATM circuits. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "atm.h"

#define SEND_OPTIONS	(TAKES(CODE) | TAKES(FLUSH) | TAKES(NAME))
#define RECEIVE_OPTIONS	(SEND_OPTIONS | TAKES(COUNT) | TAKES(IDLE))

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

static int show(const struct options *options)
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
		return output_result(options, json_pack("{s:o}", "circuits", circuits),
				     print_circuits);
	json_decref(circuits);
	return cli_fail(CLI_SYSTEM, "cannot list the circuits: %s", strerror(err));
}

static int run_action(const struct options *options)
{
	const char *action = options->words[0] ?: "show";

	if (!strcasecmp(action, "show"))
		return options_check(options, COMMON_OPTIONS, "atm show") ?:
		       options_expect(options, 0, 1, "atm show") ?: show(options);
	if (!strcasecmp(action, "send"))
		return options_check(options, COMMON_OPTIONS | SEND_OPTIONS, "atm send") ?:
		       options_expect(options, 2, 3, "atm send CIRCUIT [IN]") ?: atm_send(options);
	if (!strcasecmp(action, "receive"))
		return options_expect(options, 2, 3, "atm receive CIRCUIT [OUT]") ?:
		       atm_receive(options);
	return cli_fail(CLI_USAGE, "unknown action '%s'; use send, receive or show", action);
}

const struct command command_atm = {
	.name = "atm",
	.usage = "atm send CIRCUIT [IN] | atm receive CIRCUIT [OUT] | atm show",
	.summary = "carry a stream over a protected ATM circuit",
	.help = "Opens the AAL0 circuit [ITF.]VPI.VCI and protects it with cell FEC for as long as\n"
		"the command runs, which needs CAP_NET_ADMIN; or shows the protected circuits.\n"
		"IN and OUT default to the standard streams.\n\n"
		"  --code SPEC  cells or aal1, with 48-byte cells, or @profile (default cells)\n"
		"  --name NAME  the stream's name in kfecctl stats (default atmITF-VPI-VCI)\n"
		"  --flush MS   end a partial block after this much quiet; 0 for never. To receive\n"
		"               the default is 500. To send it is 100, but never with aal1's seq=3,\n"
		"               whose flush pads the data with zeros\n"
		"  --count N    receive: stop after N bytes\n"
		"  --idle MS    receive: stop once cells have come, and then none for this long\n\n"
		"A receiver also stops on SIGINT or SIGTERM. It names the byte ranges that it could\n"
		"not restore, and a start or an end that is missing, and then exits with status 1.\n\n"
		"Examples:\n"
		"  kfecctl atm receive 0.0.100 --idle 2000 >film.ts\n"
		"  kfecctl atm send 0.0.100 <film.ts\n"
		"  tail -f log | kfecctl atm send 0.101 --flush 20\n"
		"  kfecctl atm show --json\n",
	.options = RECEIVE_OPTIONS,
	.max_words = 3,
	.kernel_only = true,
	.run = run_action,
};
