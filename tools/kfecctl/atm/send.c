// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl atm send: from a file or a pipe to a circuit. */
#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "atm.h"
#include "file.h"

static int copy(struct file *in, struct file *circuit)
{
	static uint8_t buffer[64 * 1024];
	size_t len;
	int status;

	do {
		status = file_read(in, buffer, sizeof(buffer), &len);
		if (!status)
			status = file_write(circuit, buffer, len);
	} while (!status && len);

	if (!status && ioctl(circuit->fd, KFEC_ATM_IOC_END_SEND))
		return cli_fail(CLI_SYSTEM, "cannot send the last cells: %s", strerror(errno));
	return status;
}

static int summarise(const struct arguments *args, const struct file *circuit)
{
	struct kfec_atm_status state;
	int status = atm_circuit_status(circuit->fd, &state);
	json_t *summary;

	if (status)
		return status;
	if (args->value[OPTION_JSON]) {
		summary = atm_circuit_json(&state);
		json_object_set_new(summary, "bytes_in", json_integer((json_int_t)circuit->bytes));
		output_set_summary(summary);
	} else if (state.padding) {
		cli_message("%llu zero bytes were added to fill blocks, and arrive as data",
			    state.padding);
	}
	if (state.cells_refused)
		return cli_fail(CLI_SYSTEM, "the device refused %llu cells, which are lost",
				state.cells_refused);
	return CLI_OK;
}

int atm_send(const struct arguments *args)
{
	struct file in = {}, circuit = { .name = "the circuit" };
	int status = file_open_input(&in, args->words[2]) ?:
		     atm_circuit_open(args, KFEC_ATM_SENDS, &circuit.fd);

	if (!status) {
		status = copy(&in, &circuit) ?: summarise(args, &circuit);
		close(circuit.fd);
	}
	file_close(&in);
	return status;
}
