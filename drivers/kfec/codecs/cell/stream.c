// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The streams of cells and aal1: a sender or a receiver, with its cells end to end. */
#include <linux/math64.h>

#include "codecs/cell/cell.h"

/* About the most bytes that a step moves, and the least room that it needs. */
#define STEP_BYTES	16384U
#define ROOM_MIN	1024U

/* A decoding step's most work, in bytes of cells. Those can overlap, so input is no bound. */
#define STEP_WORK	32768U

/* Hands over what has been counted since the last step. */
static void pass_counts(struct kfec_call *call, struct kfec_totals *counts)
{
	call->counts = *counts;
	*counts = (struct kfec_totals){ .locked = counts->locked };
}

/* @finished: the sender has been told of the end. */
struct encoder {
	bool finished;
	struct kfec_sender sender __aligned(KFEC_ALIGN);
};

static size_t encoder_size(const void *code)
{
	return offsetof(struct encoder, sender) + kfec_sender_size(code);
}

static size_t encoder_out_max(const void *params)
{
	const struct kfec_cell_code *code = params;

	return max(code->size, ROOM_MIN);
}

static void encoder_reset(const void *code, void *state)
{
	struct encoder *encoder = state;

	encoder->finished = false;
	kfec_sender_init(&encoder->sender, code, false);
}

static int encoder_step(struct kfec_call *call, struct kfec_step *step)
{
	struct encoder *encoder = call->scratch;
	struct kfec_sender *sender = &encoder->sender;
	const size_t size = sender->cell_size;

	step->consumed = kfec_sender_write(sender, step->in,
					   min_t(size_t, step->in_len, STEP_BYTES));
	if (step->consumed == step->in_len && step->finish && !encoder->finished) {
		kfec_sender_finish(sender);
		encoder->finished = true;
	} else if (step->consumed == step->in_len && step->flush) {
		kfec_sender_flush(sender);
	}

	step->busy = kfec_sender_due(sender);
	if (step->busy)
		kfec_sender_encode(sender, call->impl);

	while (step->produced < STEP_BYTES && step->produced + size <= step->out_len &&
	       kfec_sender_get(sender, step->out + step->produced))
		step->produced += size;

	pass_counts(call, &sender->counts);
	return 0;
}

const struct kfec_stream_ops kfec_cell_encoder_ops = {
	.state_size = encoder_size,
	.out_max = encoder_out_max,
	.bound = kfec_sender_bound,
	.reset = encoder_reset,
	.step = encoder_step,
};

/**
 * struct decoder - a stream of cells being decoded
 * @window: for checked cells, which need not lie end to end; else NULL
 * @cell: for aal1, a cell that came in pieces
 * @len: bytes in @cell
 * @bad: one of them was marked
 * @input: what the receiver has been told since the last input
 * @sent: bytes of the receiver's outcome that are out
 * @run: where the run of them began that has no &struct kfec_frame yet
 * @rx: the receiver; its buffers follow, and then @window or @cell
 */
struct decoder {
	struct kfec_delineation *window;
	u8 *cell;
	size_t len;
	bool bad;
	enum kfec_input_state input;
	u64 sent;
	u64 run;
	struct kfec_receiver rx __aligned(KFEC_ALIGN);
};

static size_t input_offset(const struct kfec_cell_code *code)
{
	return offsetof(struct decoder, rx) + kfec_receiver_size(code, true);
}

static size_t decoder_size(const void *params)
{
	const struct kfec_cell_code *code = params;

	if (!code->checked)
		return input_offset(code) + code->size;
	return input_offset(code) + sizeof(struct kfec_delineation) + 2 * KFEC_DELINEATION_WINDOW;
}

static size_t decoder_out_max(const void *code)
{
	return ROOM_MIN;
}

/*
 * Blocks that were lost keep their length, so at worst every cell stands for a
 * block of its own and for as long a gap as its sequence number can show.
 */
static u64 decoder_bound(const void *params, u64 in_len)
{
	const struct kfec_cell_code *code = params;
	u32 span = code->wide ? code->range / 2 : code->range;

	/* A gap in checked cells can be of any size, and the bound leaves its zeros out. */
	if (code->checked)
		return in_len;
	return div_u64(in_len, code->size) * (span / code->cells + 1) * code->capacity;
}

static void decoder_reset(const void *params, void *state)
{
	const struct kfec_cell_code *code = params;
	void *input = state + input_offset(code);
	struct decoder *decoder = state;

	memset(decoder, 0, offsetof(struct decoder, rx));
	kfec_receiver_init(&decoder->rx, code, true, false);
	if (code->checked) {
		decoder->window = memset(input, 0, sizeof(*decoder->window));
		decoder->window->size = KFEC_DELINEATION_WINDOW;
	} else {
		decoder->cell = input;
	}
}

/* Where the run of cells that all arrived, or were all lost, ends. */
static u64 end_of_run(const struct kfec_cell_block *block, u32 start)
{
	unsigned int cell;

	if (!block->map)
		return block->len + (block->missing <= KFEC_GAP_BYTES_MAX ? block->missing : 0);

	for (cell = start / block->cell_len + 1; cell * block->cell_len < block->len; cell++)
		if (block->map[cell] != block->map[cell - 1])
			return cell * block->cell_len;
	return block->len;
}

/* Sends the receiver's outcome up to the end of a run. Each run is reported as a frame. */
static void send_block(struct decoder *decoder, struct kfec_step *step)
{
	const struct kfec_cell_block *block = &decoder->rx.outcome;
	const u64 end = end_of_run(block, decoder->run);
	struct kfec_frame *frame;

	step->produced = min_t(u64, end - decoder->sent, min_t(size_t, step->out_len, STEP_BYTES));
	if (block->data)
		memcpy(step->out, block->data + decoder->sent, step->produced);
	else
		memset(step->out, 0, step->produced);
	decoder->sent += step->produced;
	if (decoder->sent < end)
		return;

	frame = &step->frames[step->n_frames++];
	*frame = (struct kfec_frame){
		.in_offset = decoder->rx.outcome_offset,
		.out_offset = step->out_offset + step->produced - (end - decoder->run),
		.len = end - decoder->run,
		.corrected = decoder->run ? 0 : block->corrected,
		.status = block->status,
		.flags = block->flags | (decoder->run ? KFEC_FRAME_CONTINUED : 0),
		.cause = block->cause,
		.detail = block->detail,
	};
	if (block->map && block->map[(u32)decoder->run / block->cell_len])
		frame->flags |= KFEC_FRAME_ARRIVED;

	decoder->run = end < block->len ? end : 0;
	decoder->sent = decoder->run;
	if (!decoder->run)
		kfec_receiver_take(&decoder->rx);
}

/* Consumes input up to the end of an aal1 cell. */
static void read_cell(struct decoder *decoder, struct kfec_step *step, size_t size)
{
	size_t len = min(size - decoder->len, step->in_len - step->consumed);
	const u8 *cell = step->in + step->consumed;

	if (step->marks && memchr_inv(step->marks + step->consumed, 0, len))
		decoder->bad = true;
	step->consumed += len;

	if (len < size) {
		memcpy(decoder->cell + decoder->len, cell, len);
		decoder->len += len;
		if (decoder->len < size)
			return;
		cell = decoder->cell;
	}
	kfec_receiver_put(&decoder->rx, cell, 0, decoder->bad);
	decoder->len = 0;
	decoder->bad = false;
}

/* Looks for a cell, or takes input for one. Returns the work, in bytes; 0 if it can do neither. */
static size_t read_input(struct decoder *decoder, struct kfec_step *step)
{
	const size_t left = step->in_len - step->consumed;
	struct kfec_receiver *rx = &decoder->rx;
	struct kfec_delineation *window = decoder->window;
	size_t len = window ? kfec_delineation_next(window, rx, step->finish && !left) : 0;

	if (len) {
		step->busy = true;
		return len;
	}
	if (!left || step->consumed >= STEP_BYTES)
		return 0;

	decoder->input = KFEC_INPUT_FLOWING;
	if (!window) {
		read_cell(decoder, step, rx->cell_size);
		return STEP_WORK / KFEC_CELLS_MAX;
	}
	len = kfec_delineation_fill(window, step->in + step->consumed,
				    step->marks ? step->marks + step->consumed : NULL, left);
	step->consumed += len;
	rx->offset += len;
	return 1;
}

/* Feeds the receiver until it is busy, or the step has had its share. */
static void feed(struct decoder *decoder, struct kfec_step *step)
{
	const enum kfec_input_state input = step->finish ? KFEC_INPUT_ENDED :
					    step->flush ? KFEC_INPUT_FLUSHED : KFEC_INPUT_FLOWING;
	struct kfec_receiver *rx = &decoder->rx;
	size_t work, total = 0;

	for (;;) {
		if (!rx->settled)
			kfec_receiver_advance(rx);
		if (!rx->settled || total >= STEP_WORK)
			return;
		work = read_input(decoder, step);
		total += work;
		if (work)
			continue;
		if (step->consumed < step->in_len || input <= decoder->input)
			return;
		kfec_receiver_flush(rx, input);
		decoder->input = input;
	}
}

static int decoder_step(struct kfec_call *call, struct kfec_step *step)
{
	struct decoder *decoder = call->scratch;
	struct kfec_receiver *rx = &decoder->rx;

	feed(decoder, step);
	if (rx->state == KFEC_BLOCK_DECODING) {
		kfec_receiver_decode(rx, call->impl);
		step->busy = true;
	}
	if (rx->state == KFEC_BLOCK_READY)
		send_block(decoder, step);
	pass_counts(call, &rx->counts);

	/* After a slip, which has been reported, part of a cell is to be expected. */
	if (decoder->len && decoder->input == KFEC_INPUT_ENDED && rx->settled &&
	    rx->aal1.slip.state != KFEC_SLIP_REPORTED)
		return kfec_refuse(call->error, "the input ends inside a cell, after %zu of its %u bytes",
				   decoder->len, rx->cell_size);
	return 0;
}

const struct kfec_stream_ops kfec_cell_decoder_ops = {
	.state_size = decoder_size,
	.out_max = decoder_out_max,
	.bound = decoder_bound,
	.reset = decoder_reset,
	.step = decoder_step,
};
