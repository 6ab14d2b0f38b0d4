// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl atm receive: from a circuit to a file or a pipe. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <unistd.h>

#include "atm.h"
#include "cli.h"
#include "file.h"
#include "number.h"
#include "output.h"
#include "report.h"

#define RECEIVE_BUFFER		(4 << 20)

/**
 * struct receiver - one run of the command
 * @fd: the circuit
 * @out: where the data goes
 * @block: room for a message
 * @block_bytes: most data in one
 * @limit: bytes to write before stopping
 * @idle_ms: silence that ends the stream; 0 for none
 * @failures: the first damaged ranges, under --json
 * @n_failures: all of them
 */
struct receiver {
	int fd;
	struct file out;
	struct kfec_atm_block *block;
	size_t block_bytes;
	uint64_t limit;
	uint64_t idle_ms;
	json_t *failures;
	uint64_t n_failures;
};

static sig_atomic_t stopped;

static void stop(int number)
{
	__atomic_store_n(&stopped, 1, __ATOMIC_RELAXED);
}

static void report_failure(struct receiver *run, uint64_t len)
{
	json_int_t offset = (json_int_t)run->out.bytes;
	bool overrun = run->block->status == -ENOBUFS;

	if (++run->n_failures > FAILURES_LISTED) {
		if (run->n_failures == FAILURES_LISTED + 1 && !run->failures)
			cli_message("further damaged ranges are not listed");
	} else if (run->failures) {
		json_array_append_new(run->failures,
				      json_pack("{s:I s:I s:s}", "offset", offset, "length",
						(json_int_t)len, "cause",
						overrun ? "overrun" : "uncorrectable"));
	} else {
		cli_message("output bytes %lld-%lld are %s", offset, offset + (json_int_t)len - 1,
			    overrun ? "zeros: they came faster than the output took them" :
				      "as received: their block is uncorrectable");
	}
}

/* Zeros stand for an overrun, so that what follows keeps its offset. */
static int write_block(struct receiver *run)
{
	uint64_t left = MIN(run->block->len, run->limit - run->out.bytes);
	int status = CLI_OK;

	if (run->block->status && left)
		report_failure(run, left);
	if (run->block->status == -ENOBUFS)
		memset(run->block + 1, 0, run->block_bytes);
	while (left && !status) {
		size_t len = MIN(left, run->block_bytes);

		status = file_write(&run->out, run->block + 1, len);
		left -= len;
	}
	return status;
}

/* Writes the blocks that are waiting, up to the stream's offset @end. */
static int write_blocks(struct receiver *run, uint64_t end)
{
	int status = CLI_OK;

	while (!status && run->out.bytes < MIN(end, run->limit)) {
		ssize_t len = recv(run->fd, run->block, sizeof(*run->block) + run->block_bytes,
				   MSG_DONTWAIT);

		if (len < 0 && errno == EAGAIN)
			break;
		if (len <= 0)
			return cli_fail(CLI_SYSTEM, "cannot read the circuit: %s",
					len ? strerror(errno) : "its device has gone");
		status = write_block(run);
	}
	return status;
}

/* Silence is measured in cells, as a slow circuit may take long over a block. */
static int is_idle(const struct receiver *run, uint64_t *cells, bool *idle)
{
	struct kfec_atm_status state;
	int status = atm_circuit_status(run->fd, &state);

	*idle = state.received.cells && state.received.cells == *cells;
	*cells = state.received.cells;
	return status;
}

static int copy(struct receiver *run)
{
	struct timespec wait = { (time_t)run->idle_ms / 1000, (long)run->idle_ms % 1000 * 1000000 };
	struct pollfd circuit = { .fd = run->fd, .events = POLLIN };
	struct sigaction action = { .sa_handler = stop, .sa_flags = SA_RESETHAND };
	sigset_t endings, usual;
	int status = CLI_OK, ready;
	bool idle = false;
	uint64_t cells = 0;

	sigemptyset(&endings);
	sigaddset(&endings, SIGINT);
	sigaddset(&endings, SIGTERM);
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);

	while (!status && !idle && run->out.bytes < run->limit) {
		sigprocmask(SIG_BLOCK, &endings, &usual);
		ready = stopped ? -1 : ppoll(&circuit, 1, run->idle_ms ? &wait : NULL, &usual);
		sigprocmask(SIG_SETMASK, &usual, NULL);
		if (ready < 0)
			break;
		status = ready ? write_blocks(run, run->out.bytes + 1) :
				 is_idle(run, &cells, &idle);
	}
	return status;
}

/* Takes what has arrived, but does not chase a stream that goes on. */
static int finish(struct receiver *run)
{
	struct kfec_atm_status state;

	if (run->out.bytes == run->limit)
		return CLI_OK;
	if (ioctl(run->fd, KFEC_ATM_IOC_FLUSH))
		return cli_fail(CLI_SYSTEM, "cannot flush the circuit: %s", strerror(errno));
	return atm_circuit_status(run->fd, &state) ?: write_blocks(run, state.received.bytes_out);
}

static int summarise(struct receiver *run)
{
	struct kfec_atm_status state;
	const struct kfec_totals *totals = &state.received;
	int status = atm_circuit_status(run->fd, &state);
	json_t *summary;

	if (status)
		return status;
	if (run->failures) {
		summary = atm_circuit_json(&state);
		json_object_update_new(summary, json_pack("{s:I s:O s:b}", "bytes_out",
							  (json_int_t)run->out.bytes, "failures",
							  run->failures, "failures_cut",
							  run->n_failures > FAILURES_LISTED));
		output_set_summary(summary);
	} else if (totals->lost || totals->corrected || totals->failed || totals->skipped) {
		cli_message("blocks %llu, cells lost %llu, bytes corrected %llu, failed %llu, unverified %llu, bytes skipped outside any block %llu",
			    totals->blocks, totals->lost, totals->corrected, totals->failed,
			    totals->unverified, totals->skipped);
	}
	return run->n_failures ? CLI_DAMAGED : CLI_OK;
}

static int receive(const struct options *options, struct receiver *run)
{
	int size = RECEIVE_BUFFER, status, outcome;
	struct kfec_atm_status state;

	/* ATM cannot slow the sender, so only a buffer covers a pause of the output. */
	setsockopt(run->fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size));
	status = atm_circuit_status(run->fd, &state) ?:
		 file_open_output(&run->out, options->words[2], NULL);
	if (status)
		return status;

	run->block_bytes = state.block_bytes;
	run->block = malloc(sizeof(*run->block) + run->block_bytes);
	status = run->block ? copy(run) ?: finish(run) : cli_fail(CLI_SYSTEM, "out of memory");
	free(run->block);
	outcome = file_close(&run->out) ?: summarise(run);
	return status ?: outcome;
}

int atm_receive(const struct options *options)
{
	const char *count = options->value[OPTION_COUNT], *idle = options->value[OPTION_IDLE];
	struct receiver run = { .limit = UINT64_MAX };
	int status = count ? number_parse_u64("--count", count, 0, INT64_MAX, &run.limit) : 0;

	if (!status && idle)
		status = number_parse_u64("--idle", idle, 1, KFEC_ATM_FLUSH_MAX, &run.idle_ms);
	if (!status)
		status = atm_circuit_open(options, KFEC_ATM_RECEIVES, &run.fd);
	if (status)
		return status;

	run.failures = options->value[OPTION_JSON] ? json_array() : NULL;
	status = receive(options, &run);
	json_decref(run.failures);
	close(run.fd);
	return status;
}
