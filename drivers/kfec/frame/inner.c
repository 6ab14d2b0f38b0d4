// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/string.h>

#include "compat.h"
#include "conv/sync.h"
#include "conv/sync_ring.h"
#include "frame/inner.h"

/* Most pieces that a step writes. */
#define STEP_PIECES	6

/**
 * struct inner_code - the k=7 code at one rate
 * @code: generators and puncturing
 * @trellis: the decoder's tables
 */
struct inner_code {
	struct kfec_conv_code code;
	struct kfec_trellis trellis;
};

/**
 * struct kfec_inner - an inner code
 * @n_codes: entries in @codes: none, one, or one for each rate
 * @codes: the codes that the signal may have
 * @encoding: the encoder's tables, if there is just one
 * @plan: what the synchroniser looks for
 * @tables: the memory behind the tables
 */
struct kfec_inner {
	unsigned int n_codes;
	struct inner_code codes[KFEC_INNER_AUTO];
	struct kfec_conv_encoding encoding;
	struct kfec_sync_plan plan;
	void *tables;
};

/**
 * struct slicer - the decoder's state when there is no code
 * @offset: input that has been written as bits
 * @n_held: entries in @held
 * @held: values that do not fill a byte yet
 */
struct slicer {
	u64 offset;
	unsigned int n_held;
	u8 held[8];
};

static void set_code(struct kfec_conv_code *code, const struct kfec_inner_shape *shape,
		     enum kfec_inner_rate rate)
{
	/* For each step of the pattern, the generators sent, as a mask. */
	static const u8 patterns[][8] = {
		[KFEC_INNER_1_2] = { 3 },
		[KFEC_INNER_2_3] = { 3, 2 },
		[KFEC_INNER_3_4] = { 3, 2, 1 },
		[KFEC_INNER_5_6] = { 3, 2, 1, 2, 1 },
		[KFEC_INNER_7_8] = { 3, 2, 2, 2, 1, 2, 1 },
	};

	code->k = 7;
	code->n = 2;
	code->generator[shape->swapped] = 0171;
	code->generator[!shape->swapped] = 0133;
	code->invert = shape->inverted << !shape->swapped;
	for (; patterns[rate][code->period]; code->period++)
		code->sent[code->period] = patterns[rate][code->period];
	kfec_conv_code_index(code);
}

static size_t lay_out_tables(struct kfec_inner *inner)
{
	struct kfec_arena arena = { .base = inner->tables };
	unsigned int i;

	if (inner->n_codes == 1)
		kfec_conv_encoding_init(&inner->encoding, &inner->codes[0].code, &arena);
	for (i = 0; i < inner->n_codes; i++)
		kfec_trellis_init(&inner->codes[i].trellis, &inner->codes[i].code, &arena);
	return arena.size;
}

struct kfec_inner *kfec_inner_create(const struct kfec_inner_shape *shape)
{
	struct kfec_inner *inner = kfec_zalloc(sizeof(*inner));
	bool any_rate = shape->rate == KFEC_INNER_AUTO;
	unsigned int i;

	if (!inner || !shape->coded)
		return inner;
	inner->n_codes = any_rate ? KFEC_INNER_AUTO : 1;
	for (i = 0; i < inner->n_codes; i++)
		set_code(&inner->codes[i].code, shape, any_rate ? i : shape->rate);
	inner->tables = kfec_zalloc(lay_out_tables(inner));
	if (!inner->tables) {
		kvfree(inner);
		return NULL;
	}
	lay_out_tables(inner);
	inner->plan.marker = shape->marker;
	for (i = 0; i < inner->n_codes; i++)
		kfec_sync_plan_add(&inner->plan, &inner->codes[i].code, &inner->codes[i].trellis,
				   shape->qpsk);
	return inner;
}

void kfec_inner_destroy(struct kfec_inner *inner)
{
	if (inner)
		kvfree(inner->tables);
	kvfree(inner);
}

const struct kfec_conv_encoding *kfec_inner_encoding(const struct kfec_inner *inner)
{
	return inner->n_codes == 1 ? &inner->encoding : NULL;
}

static const struct kfec_inner *inner_of(const void *params)
{
	return ((const struct kfec_chain *)params)->inner;
}

static size_t inner_state_size(const void *params)
{
	const struct kfec_inner *inner = inner_of(params);

	return inner->n_codes ? kfec_sync_size(&inner->plan) : sizeof(struct slicer);
}

static size_t inner_out_max(const void *params)
{
	return STEP_PIECES * sizeof(struct kfec_piece);
}

/* With no code, input that trickles in makes a piece of every byte. No run of locks makes more. */
static u64 inner_bound(const void *params, u64 in_len)
{
	return (in_len / 8 + STEP_PIECES) * sizeof(struct kfec_piece);
}

static void inner_reset(const void *params, void *state)
{
	const struct kfec_inner *inner = inner_of(params);

	if (inner->n_codes)
		kfec_sync_reset(state, &inner->plan, KFEC_SYNC_CHECKED);
	else
		memset(state, 0, sizeof(struct slicer));
}

static struct kfec_piece *next_piece(const struct kfec_step *step)
{
	return (struct kfec_piece *)(step->out + step->produced);
}

static u8 signs(const u8 *values)
{
	return kfec_sync_signs(get_unaligned_be64(values));
}

/* Returns the bits written to @data. */
static unsigned int slice(struct slicer *slicer, struct kfec_step *step, u8 *data)
{
	unsigned int len = 0, bits;

	while (len < KFEC_PIECE_BYTES && step->consumed < step->in_len) {
		if (!slicer->n_held && step->in_len - step->consumed >= 8) {
			data[len++] = signs(step->in + step->consumed);
			step->consumed += 8;
			continue;
		}
		slicer->held[slicer->n_held++] = step->in[step->consumed++];
		slicer->n_held %= 8;
		if (!slicer->n_held)
			data[len++] = signs(slicer->held);
	}
	if (len || !step->finish || !slicer->n_held)
		return 8 * len;
	bits = slicer->n_held;
	slicer->n_held = 0;
	memset(slicer->held + bits, 0, 8 - bits);
	data[0] = signs(slicer->held);
	return bits;
}

static void step_uncoded(struct slicer *slicer, struct kfec_step *step)
{
	while (step->produced < inner_out_max(NULL)) {
		struct kfec_piece *piece = next_piece(step);

		piece->bits = slice(slicer, step, piece->data);
		if (!piece->bits)
			return;
		piece->in_offset = slicer->offset;
		piece->rate_data = 1;
		piece->rate_coded = 1;
		piece->flags = slicer->offset ? 0 : KFEC_PIECE_FIRST;
		slicer->offset += piece->bits;
		step->produced += sizeof(*piece);
	}
}

static void add_piece(struct kfec_step *step, const struct kfec_conv_code *code, u64 in_offset,
		      unsigned int len, u16 flags)
{
	struct kfec_piece *piece = next_piece(step);

	piece->in_offset = in_offset;
	piece->rate_data = code->period;
	piece->rate_coded = kfec_conv_period_bits(code);
	piece->flags = flags;
	piece->bits = 8 * len;
	step->produced += sizeof(*piece);
}

static void step_coded(struct kfec_call *call, struct kfec_step *step)
{
	struct kfec_sync_bits bits;
	u16 flags;

	do {
		bits.data = next_piece(step)->data;
		if (!kfec_sync_turn(call->scratch, call, step, &bits))
			return;
		step->busy = true;
		flags = kfec_sync_locked(call->scratch) ? 0 : KFEC_PIECE_DOUBTED;
		if (bits.len)
			add_piece(step, bits.code, bits.in_offset, bits.len,
				  flags | (bits.first ? KFEC_PIECE_FIRST : 0));
		if (bits.last)
			add_piece(step, bits.code, bits.in_end, 0, flags | KFEC_PIECE_FIRST);
	} while (!kfec_sync_step_full(call->scratch) &&
		 step->produced + 2 * sizeof(struct kfec_piece) <= inner_out_max(NULL));
}

static int inner_step(struct kfec_call *call, struct kfec_step *step)
{
	if (inner_of(call->params)->n_codes)
		step_coded(call, step);
	else
		step_uncoded(call->scratch, step);
	return 0;
}

const struct kfec_stream_ops kfec_inner_decoder_ops = {
	.state_size = inner_state_size,
	.out_max = inner_out_max,
	.bound = inner_bound,
	.reset = inner_reset,
	.step = inner_step,
};
