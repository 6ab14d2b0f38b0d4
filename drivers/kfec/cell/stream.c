// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The aal1 codec's streams: a sender or a receiver, with its cells end to end. */
#include <linux/math64.h>
#include <linux/string.h>

#include "cell/receiver.h"
#include "cell/sender.h"

/* About the most bytes that a step moves, and the least room that it needs. */
#define STEP_BYTES	16384U
#define ROOM_MIN	1024U

static size_t cell_size(const struct kfec_cell_code *code)
{
	return code->header + code->payload;
}

/* Hands over what has been counted since the last step. */
static void pass_counts(struct kfec_call *call, struct kfec_totals *counts)
{
	call->counts = *counts;
	*counts = (struct kfec_totals){ .locked = counts->locked };
}

static size_t encoder_size(const void *code)
{
	return kfec_sender_size(code);
}

static size_t encoder_out_max(const void *code)
{
	return max_t(size_t, cell_size(code), ROOM_MIN);
}

static u64 encoder_bound(const void *params, u64 in_len)
{
	const struct kfec_cell_code *code = params;

	return div_u64(in_len + code->capacity - 1, code->capacity) * code->cells * cell_size(code);
}

static void encoder_reset(const void *code, void *sender)
{
	kfec_sender_init(sender, code, false);
}

static int encoder_step(struct kfec_call *call, struct kfec_step *step)
{
	const size_t size = cell_size(call->params);
	struct kfec_sender *sender = call->scratch;

	step->consumed = kfec_sender_write(sender, step->in,
					   min_t(size_t, step->in_len, STEP_BYTES));
	if (step->finish && step->consumed == step->in_len)
		kfec_sender_flush(sender);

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
	.bound = encoder_bound,
	.reset = encoder_reset,
	.step = encoder_step,
};

/**
 * struct decoder - a stream of cells being decoded
 * @receiver: follows @cell in memory
 * @sent: bytes of the ready block that are out
 * @len: bytes in @cell
 * @bad: one of them was marked
 * @flushed: the input has ended, and the receiver knows
 * @cell: a cell that came in pieces
 */
struct decoder {
	struct kfec_receiver *receiver;
	size_t sent;
	size_t len;
	bool bad;
	bool flushed;
	u8 cell[];
};

static size_t receiver_offset(const struct kfec_cell_code *code)
{
	return ALIGN(sizeof(struct decoder) + cell_size(code), KFEC_ALIGN);
}

static size_t decoder_size(const void *code)
{
	return receiver_offset(code) + kfec_receiver_size(code);
}

static size_t decoder_out_max(const void *code)
{
	return ROOM_MIN;
}

/*
 * Blocks that were lost keep their length, so at worst every cell stands for a
 * block of its own and for as long a gap as its count can show.
 */
static u64 decoder_bound(const void *params, u64 in_len)
{
	const struct kfec_cell_code *code = params;
	u32 span = code->wide ? code->range / 2 : code->range;

	return div_u64(in_len, cell_size(code)) * (span / code->cells + 1) * code->capacity;
}

static void decoder_reset(const void *code, void *state)
{
	struct decoder *decoder = state;

	*decoder = (struct decoder){ .receiver = state + receiver_offset(code) };
	kfec_receiver_init(decoder->receiver, code, false);
}

static void send_block(struct decoder *decoder, struct kfec_step *step)
{
	const struct kfec_assembly *assembly = &decoder->receiver->assembly;
	const struct kfec_cell_block *block = &assembly->block;

	step->produced = min_t(size_t, min(block->len - decoder->sent, step->out_len), STEP_BYTES);
	memcpy(step->out, block->data + decoder->sent, step->produced);
	decoder->sent += step->produced;
	if (decoder->sent < block->len)
		return;

	step->frames[step->n_frames++] = (struct kfec_frame){
		.in_offset = assembly->first_index * kfec_receiver_cell_size(decoder->receiver),
		.out_offset = step->out_offset + step->produced - block->len,
		.len = block->len,
		.corrected = block->corrected,
		.status = block->status,
		.flags = block->flags,
	};
	decoder->sent = 0;
	kfec_receiver_take(decoder->receiver);
}

/* Consumes input up to the end of a cell. */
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
	kfec_receiver_put(decoder->receiver, cell, 0, decoder->bad);
	decoder->len = 0;
	decoder->bad = false;
}

/* Feeds the receiver until it has a block, or the step has had its share. */
static enum kfec_assembly_phase feed(struct decoder *decoder, struct kfec_step *step)
{
	const size_t size = kfec_receiver_cell_size(decoder->receiver);
	struct kfec_receiver *receiver = decoder->receiver;
	unsigned int cells = U8_MAX;

	for (;;) {
		if (!receiver->settled)
			kfec_receiver_advance(receiver);
		if (!receiver->settled || !cells-- || step->consumed >= STEP_BYTES)
			break;

		if (step->consumed < step->in_len) {
			read_cell(decoder, step, size);
		} else if (step->finish && !decoder->flushed) {
			decoder->flushed = true;
			kfec_receiver_flush(receiver);
		} else {
			break;
		}
	}
	return receiver->assembly.phase;
}

static int decoder_step(struct kfec_call *call, struct kfec_step *step)
{
	struct decoder *decoder = call->scratch;
	struct kfec_assembly *assembly = &decoder->receiver->assembly;

	if (feed(decoder, step) == KFEC_ASSEMBLY_DUE) {
		kfec_assembly_restore(assembly, call->impl);
		step->busy = true;
	}
	if (assembly->phase == KFEC_ASSEMBLY_READY)
		send_block(decoder, step);
	pass_counts(call, &assembly->counts);

	if (decoder->flushed && decoder->receiver->settled && decoder->len)
		return kfec_refuse(call->error, "the input ends inside a cell, after %zu of its %zu bytes",
				   decoder->len, cell_size(call->params));
	return 0;
}

const struct kfec_stream_ops kfec_cell_decoder_ops = {
	.state_size = decoder_size,
	.out_max = decoder_out_max,
	.bound = decoder_bound,
	.reset = decoder_reset,
	.step = decoder_step,
};
