// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecctl atm receive: from a circuit to a file or a pipe. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <unistd.h>

#include "atm.h"
#include "file.h"
#include "interrupt.h"

#define RECEIVE_BUFFER		(4 << 20)
/* How often to look at a circuit that gives no block. */
#define CHECK_MS		1000
/* Bytes with no header of cells among them that show another code: a block of aal1. */
#define FOREIGN_BYTES		(128 * 48)

/**
 * struct receiver - one run of the command
 * @fd: the circuit
 * @out: where the data goes
 * @block: room for a message
 * @block_bytes: most data in one
 * @checked: the code is cells
 * @damage: with that, the end of the last message that failed
 * @ended: the circuit has been told to take no more
 * @drained: and has given all that it had
 * @limit: bytes to write before stopping
 * @idle_ms: silence that ends the stream; 0 for none
 * @failures: the first damaged ranges, under --json
 * @n_failures: all of them
 * @explained: a bit for each &enum kfec_cause that has been named
 */
struct receiver {
	int fd;
	struct file out;
	struct kfec_atm_block *block;
	size_t block_bytes;
	bool checked;
	struct kfec_atm_damage damage;
	bool ended;
	bool drained;
	uint64_t limit;
	uint64_t idle_ms;
	json_t *failures;
	uint64_t n_failures;
	unsigned int explained;
};

/* Whether @cause is yet to be named. From here on it has been. */
static bool is_news(struct receiver *run, unsigned int cause)
{
	unsigned int before = run->explained;

	if (cause <= KFEC_CAUSE_CODE)
		run->explained |= 1U << cause;
	return run->explained != before;
}

static void explain_foreign(struct receiver *run)
{
	if (is_news(run, KFEC_CAUSE_CODE))
		cli_message("what arrives is not of the code cells: if the sender uses aal1, add --code aal1");
}

static void explain_aal1(struct receiver *run)
{
	const struct kfec_atm_block *block = run->block;

	if (!is_news(run, block->cause))
		return;
	if (block->cause == KFEC_CAUSE_CODE && block->detail)
		cli_message("the likeliest cause is the wrong code: the sender seems to use repair=%u, in blocks of as many cells",
			    block->detail);
	else if (block->cause == KFEC_CAUSE_CODE)
		cli_message("the likeliest cause is the wrong code: the sender seems to use more repair cells");
	else if (block->cause == KFEC_CAUSE_GAP)
		cli_message("the likeliest cause is a gap: cells are missing");
	else if (block->cause == KFEC_CAUSE_SLIP)
		cli_message("the likeliest cause is a slip: cells are out of place");
}

/* For a report that has no bytes in the output. */
static void print_place(struct receiver *run)
{
	const struct kfec_atm_damage *damage = &run->damage;
	unsigned long long at = run->out.bytes;

	if (run->block->status == -ENOBUFS)
		cli_message("at output byte %llu, reports of damage came faster than the output took them",
			    at);
	else if (run->block->cause == KFEC_CAUSE_START)
		cli_message("at output byte %llu, a stream's start is missing: it begins at block %llu",
			    at, damage->number);
	else if (run->block->cause == KFEC_CAUSE_RESTART)
		cli_message("at output byte %llu, another stream takes over, and the last had not ended",
			    at);
	else if (run->block->cause == KFEC_CAUSE_GAP)
		cli_message("at output byte %llu, a gap of %llu bytes from block %llu is left out",
			    at, damage->missing, damage->number);
	else if (run->block->cause == KFEC_CAUSE_CUT)
		cli_message("at output byte %llu, the stream is cut: its end has not come", at);
	else if (run->block->cause == KFEC_CAUSE_SIZE)
		cli_message("at output byte %llu, the sender's cells of %u bytes are too large for ATM",
			    at, run->block->detail);
	else if (run->block->cause == KFEC_CAUSE_VERSION)
		cli_message("at output byte %llu, the sender uses version %u of cells, which this kfec cannot read",
			    at, run->block->detail);
	else if (run->checked && run->block->cause == KFEC_CAUSE_CODE)
		explain_foreign(run);
	else
		cli_message("at output byte %llu, a block of unknown length is lost", at);
}

static void print_range(const struct receiver *run, uint64_t len)
{
	const char *text = "not restored: their block is uncorrectable";

	if (run->block->status == -ENOBUFS)
		text = "zeros: they came faster than the output took them";
	else if (run->block->cause == KFEC_CAUSE_CODE)
		text = "wrong: their block is of another code";
	else if (run->damage.missing)
		text = "zeros: they are in a gap, where blocks are missing";
	else if (run->checked)
		text = "not restored: they are as they arrived, with zeros for lost cells";
	cli_message("output bytes %llu-%llu are %s", (unsigned long long)run->out.bytes,
		    (unsigned long long)(run->out.bytes + len - 1), text);
}

static json_t *failure_json(const struct receiver *run, uint64_t len)
{
	const struct kfec_atm_damage *damage = &run->damage;
	const struct kfec_atm_block *block = run->block;
	const char *cause = "uncorrectable";
	char map[sizeof(damage->map) + 1] = "";
	json_t *failure;

	if (block->status == -ENOBUFS)
		cause = "overrun";
	else if (block->cause == KFEC_CAUSE_CODE || (run->checked && block->cause))
		cause = libkfec_cause_name(block->cause);
	failure = json_pack("{s:I s:I s:s}", "offset", (json_int_t)run->out.bytes, "length",
			    (json_int_t)len, "cause", cause);

	if (run->checked && block->status == -EBADMSG)
		json_object_set_new(failure, "block", json_integer((json_int_t)damage->number));
	if (!damage->cell_len)
		return failure;
	for (size_t i = 0; i * damage->cell_len < len && i < sizeof(damage->map); i++)
		map[i] = damage->map[i] ? '1' : '0';
	json_object_update_new(failure, json_pack("{s:i s:s}", "cell_bytes", damage->cell_len,
						  "map", map));
	return failure;
}

static void report_failure(struct receiver *run, uint64_t len)
{
	if (++run->n_failures > FAILURES_LISTED) {
		if (run->n_failures == FAILURES_LISTED + 1 && !run->failures)
			cli_message("further damaged ranges are not listed");
	} else if (run->failures) {
		json_array_append_new(run->failures, failure_json(run, len));
	} else if (len) {
		print_range(run, len);
	} else {
		print_place(run);
	}
	if (!run->failures && !run->checked)
		explain_aal1(run);
}

/* Zeros stand for an overrun or a gap, so that what follows keeps its offset. */
static int write_block(struct receiver *run)
{
	uint8_t *data = (uint8_t *)(run->block + 1);
	uint64_t left = run->block->len;
	int status = CLI_OK;

	run->damage = (struct kfec_atm_damage){};
	if (run->checked && run->block->status == -EBADMSG)
		memcpy(&run->damage, data + left, sizeof(run->damage));
	if (run->damage.missing <= KFEC_GAP_BYTES_MAX)
		left += run->damage.missing;
	left = MIN(left, run->limit - run->out.bytes);

	if (run->block->status)
		report_failure(run, left);
	if (run->block->status == -ENOBUFS || run->damage.missing)
		memset(data, 0, run->block_bytes);
	while (left && !status) {
		size_t len = MIN(left, run->block_bytes);

		status = file_write(&run->out, data, len);
		left -= len;
	}
	return status;
}

static size_t message_max(const struct receiver *run)
{
	return sizeof(*run->block) + run->block_bytes + sizeof(run->damage);
}

/* Writes the next block, if one is waiting. */
static int take_block(struct receiver *run)
{
	ssize_t len = recv(run->fd, run->block, message_max(run), MSG_DONTWAIT);

	if (len > 0)
		return write_block(run);
	run->drained = !len;
	if (len ? errno == EAGAIN : run->ended)
		return CLI_OK;
	return cli_fail(CLI_SYSTEM, "cannot read the circuit: %s",
			len ? strerror(errno) : "its device has gone");
}

/* Silence is measured in cells' bytes, as a slow circuit may take long over a block. */
static int check_circuit(struct receiver *run, uint64_t *bytes_in, bool *idle)
{
	struct kfec_atm_status state;
	int status = atm_circuit_status(run->fd, &state);

	if (!run->failures && !state.received.cells && state.received.skipped >= FOREIGN_BYTES)
		explain_foreign(run);
	*idle = run->idle_ms && *bytes_in && state.received.bytes_in == *bytes_in;
	*bytes_in = state.received.bytes_in;
	return status;
}

static int copy(struct receiver *run)
{
	const long ms = (long)run->idle_ms ?: CHECK_MS;
	struct timespec wait = { ms / 1000, ms % 1000 * 1000000 };
	int status = CLI_OK;
	bool idle = false;
	uint64_t bytes_in = 0;

	interrupt_catch();
	while (!status && !idle && run->out.bytes < run->limit && !interrupt_signal()) {
		if (interrupt_wait(run->fd, &wait))
			status = take_block(run);
		else if (!interrupt_signal())
			status = check_circuit(run, &bytes_in, &idle);
	}
	return status;
}

/* Takes what has arrived, and with it the report of a stream that has not ended. */
static int finish(struct receiver *run)
{
	int status = CLI_OK;

	if (run->out.bytes == run->limit)
		return CLI_OK;
	if (ioctl(run->fd, KFEC_ATM_IOC_END_RECEIVE))
		return cli_fail(CLI_SYSTEM, "cannot flush the circuit: %s", strerror(errno));
	run->ended = true;
	while (!status && !run->drained && run->out.bytes < run->limit)
		status = take_block(run);
	return status;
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
	} else if (totals->lost || totals->corrected || totals->failed || totals->unverified ||
		   totals->skipped) {
		cli_message("blocks %llu, cells lost %llu, bytes corrected %llu, failed %llu, unverified %llu, bytes skipped outside any block %llu",
			    totals->blocks, totals->lost, totals->corrected, totals->failed,
			    totals->unverified, totals->skipped);
	}
	return run->n_failures ? CLI_DAMAGED : CLI_OK;
}

/* An existing file is replaced only if nothing failed, or some block was ok. */
static bool has_earned_out(const struct receiver *run, int status)
{
	struct kfec_atm_status state = {};

	if (!status && !run->n_failures)
		return true;
	return !ioctl(run->fd, KFEC_ATM_IOC_STATUS, &state) &&
	       state.received.blocks > state.received.failed + state.received.unverified;
}

static int receive(const struct arguments *args, struct receiver *run)
{
	int size = RECEIVE_BUFFER, status, outcome = CLI_OK;
	struct kfec_atm_status state;

	/* ATM cannot slow the sender, so only a buffer covers a pause of the output. */
	setsockopt(run->fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size));
	status = atm_circuit_status(run->fd, &state) ?:
		 file_open_output(&run->out, args->words[2], NULL);
	if (status)
		return status;

	run->checked = state.flags & KFEC_ATM_CHECKED;
	run->block_bytes = state.block_bytes;
	run->block = malloc(message_max(run));
	status = run->block ? copy(run) ?: finish(run) : cli_fail(CLI_SYSTEM, "out of memory");
	free(run->block);
	if (has_earned_out(run, status))
		outcome = file_commit(&run->out);
	else
		file_discard(&run->out);
	outcome = outcome ?: summarise(run);
	return status ?: outcome;
}

int atm_receive(const struct arguments *args)
{
	struct receiver run = { .limit = UINT64_MAX };
	int status = arguments_u64(args, OPTION_COUNT, 0, INT64_MAX, &run.limit) ?:
		     arguments_u64(args, OPTION_IDLE, 1, KFEC_ATM_FLUSH_MAX, &run.idle_ms) ?:
		     atm_circuit_open(args, KFEC_ATM_RECEIVES, &run.fd);

	if (status)
		return status;

	run.failures = args->value[OPTION_JSON] ? json_array() : NULL;
	status = receive(args, &run);
	json_decref(run.failures);
	close(run.fd);
	return status;
}
