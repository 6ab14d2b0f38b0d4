// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Setting up a protected ATM circuit, and describing one. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/atmdev.h>

#include "atm.h"

#define ADDRESS_PARTS	3

int atm_socket_open(int *fd)
{
	if (access("/sys/module/kfec_atm", F_OK))
		return cli_fail(CLI_SYSTEM,
				"kfec_atm is not loaded: try modprobe kfec_atm (it needs a kernel with ATM)");
	*fd = socket(AF_ATMPVC, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (*fd < 0)
		return cli_fail(CLI_SYSTEM, "cannot open an ATM socket: %s", strerror(errno));
	return CLI_OK;
}

static int parse_address(const char *text, struct sockaddr_atmpvc *address)
{
	char copy[64], *rest = copy, *parts[ADDRESS_PARTS + 1];
	uint64_t itf = 0, vpi, vci;
	size_t count = 0;
	int status;

	if ((size_t)snprintf(copy, sizeof(copy), "%s", text) < sizeof(copy))
		while (rest && count <= ADDRESS_PARTS)
			parts[count++] = strsep(&rest, "./");
	if (count < 2 || count > ADDRESS_PARTS)
		return cli_fail(CLI_USAGE, "a circuit is [ITF.]VPI.VCI, such as 0.0.100, not '%s'",
				text);

	status = cli_parse_u64("the VPI", parts[count - 2], 0, ATM_MAX_VPI_NNI - 1, &vpi) ?:
		 cli_parse_u64("the VCI", parts[count - 1], 1, ATM_MAX_VCI, &vci);
	if (!status && count == ADDRESS_PARTS)
		status = cli_parse_u64("the interface", parts[0], 0, INT16_MAX, &itf);
	if (!status)
		*address = (struct sockaddr_atmpvc){
			.sap_family = AF_ATMPVC,
			.sap_addr = { (short)itf, (short)vpi, (int)vci },
		};
	return status;
}

static int copy_text(const char *what, char *to, size_t size, const char *text)
{
	if ((size_t)snprintf(to, size, "%s", text) < size)
		return CLI_OK;
	return cli_fail(CLI_USAGE, "%s takes at most %zu characters", what, size - 1);
}

static int parse_request(const struct arguments *args, struct kfec_atm_attach *request)
{
	uint64_t ms = KFEC_ATM_FLUSH_DEFAULT;
	int status = arguments_u64(args, OPTION_FLUSH, 0, KFEC_ATM_FLUSH_MAX, &ms);

	if (status)
		return status;
	*request = (struct kfec_atm_attach){ .backend = KFEC_ATM_BACKEND, .timers = { ms, ms } };
	return copy_text("--code", request->spec, sizeof(request->spec),
			 args->value[OPTION_CODE] ?: "cells") ?:
	       copy_text("--name", request->name, sizeof(request->name),
			 args->value[OPTION_NAME] ?: "");
}

static int connect_circuit(int fd, const struct sockaddr_atmpvc *address, unsigned int direction)
{
	struct atm_qos qos = { .aal = ATM_AAL0 };

	qos.txtp.traffic_class = direction == KFEC_ATM_SENDS ? ATM_UBR : ATM_NONE;
	qos.rxtp.traffic_class = direction == KFEC_ATM_RECEIVES ? ATM_UBR : ATM_NONE;
	if (setsockopt(fd, SOL_ATM, SO_ATMQOS, &qos, sizeof(qos)) ||
	    connect(fd, (const struct sockaddr *)address, sizeof(*address)))
		return cli_fail(CLI_SYSTEM, "cannot open circuit %d.%d.%d: %s",
				address->sap_addr.itf, address->sap_addr.vpi,
				address->sap_addr.vci, strerror(errno));
	return CLI_OK;
}

int atm_circuit_open(const struct arguments *args, unsigned int direction, int *fd)
{
	struct kfec_atm_attach request;
	struct sockaddr_atmpvc address;
	int status, err;

	status = parse_address(args->words[1], &address) ?:
		 parse_request(args, &request) ?: atm_socket_open(fd);
	if (status)
		return status;

	status = connect_circuit(*fd, &address, direction);
	if (!status && ioctl(*fd, ATM_SETBACKEND, &request)) {
		err = errno;
		status = cli_fail(cli_status_of(-err), "%s",
				  request.error.text[0] ? request.error.text : strerror(err));
	}
	if (status)
		close(*fd);
	return status;
}

int atm_circuit_status(int fd, struct kfec_atm_status *status)
{
	*status = (struct kfec_atm_status){};
	if (ioctl(fd, KFEC_ATM_IOC_STATUS, status))
		return cli_fail(CLI_SYSTEM, "cannot read the circuit's status: %s",
				strerror(errno));
	return CLI_OK;
}

static json_t *sender_json(const struct kfec_atm_status *status)
{
	if (!(status->flags & KFEC_ATM_SENDS))
		return NULL;
	return json_pack("{s:I s:I s:I s:I}",
			 "flush_ms", (json_int_t)status->timers.send_ms,
			 "cells", (json_int_t)status->cells_sent,
			 "refused", (json_int_t)status->cells_refused,
			 "padding", (json_int_t)status->padding);
}

static json_t *receiver_json(const struct kfec_atm_status *status)
{
	const struct kfec_totals *totals = &status->received;

	if (!(status->flags & KFEC_ATM_RECEIVES))
		return NULL;
	return json_pack("{s:I s:b s:I s:I s:I s:I s:I s:I s:I s:I s:I s:I}",
			 "flush_ms", (json_int_t)status->timers.receive_ms,
			 "locked", totals->locked,
			 "cells", (json_int_t)totals->cells,
			 "lost", (json_int_t)totals->lost,
			 "misinserted", (json_int_t)totals->misinserted,
			 "ignored", (json_int_t)status->cells_ignored,
			 "skipped", (json_int_t)totals->skipped,
			 "blocks", (json_int_t)totals->blocks,
			 "corrected", (json_int_t)totals->corrected,
			 "unverified", (json_int_t)totals->unverified,
			 "failed", (json_int_t)totals->failed,
			 "overrun", (json_int_t)status->overrun);
}

json_t *atm_circuit_json(const struct kfec_atm_status *status)
{
	return json_pack("{s:o s:s s:s s:o* s:o*}",
			 "circuit", json_sprintf("%u.%u.%u", status->itf, status->vpi, status->vci),
			 "name", status->name,
			 "spec", status->spec,
			 "send", sender_json(status),
			 "receive", receiver_json(status));
}
