// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Viterbi decoding in bounded memory (Forney, "The Viterbi algorithm", 1973).
 *
 * The path metrics run on unbroken from the first step to the last. Only the
 * traceback is cut up: once the steps of a window and a further depth are in,
 * the best path so far decides the window. Windows start at multiples of their
 * size, so the result does not depend on how the input arrives.
 */
#include <linux/string.h>

#include "conv/traceback.h"
#include "conv/viterbi.h"

/*
 * Survivors take longer to merge the less redundancy there is. About
 * 2.5 (k - 1) / (1 - rate) steps is the usual rule; here depth is cheap.
 */
unsigned int kfec_viterbi_depth(const struct kfec_conv_code *code)
{
	unsigned int bits = kfec_conv_period_bits(code);
	unsigned int depth = 8 * DIV_ROUND_UP((code->k - 1) * bits, bits - code->period);

	return min(depth, KFEC_VITERBI_DEPTH_MAX);
}

static unsigned int capacity(const struct kfec_viterbi *viterbi)
{
	return KFEC_VITERBI_WINDOW + viterbi->depth + KFEC_VITERBI_HELD;
}

/* @depth is a multiple of 8, up to KFEC_VITERBI_DEPTH_MAX. */
void kfec_viterbi_init(struct kfec_viterbi *viterbi, const struct kfec_trellis *trellis,
		       unsigned int depth, struct kfec_arena *arena)
{
	size_t steps;

	viterbi->trellis = trellis;
	viterbi->depth = depth;
	steps = capacity(viterbi);
	viterbi->paths.metrics = kfec_arena_take(arena, trellis->states * sizeof(s16));
	viterbi->paths.work = kfec_arena_take(arena, kfec_conv_work_size(trellis));
	viterbi->input.soft = kfec_arena_take(arena, steps * trellis->slots + KFEC_CONV_RUN);
	viterbi->rows = kfec_arena_take(arena, steps * trellis->row_words * sizeof(u64));
	viterbi->data = kfec_arena_take(arena, 1 + steps / 8 + 1);
}

/* Starts a frame, in state 0 and at the start of the puncturing pattern. */
void kfec_viterbi_start(struct kfec_viterbi *viterbi)
{
	memset16((u16 *)viterbi->paths.metrics, (u16)-KFEC_CONV_EXCLUDED, viterbi->trellis->states);
	viterbi->paths.metrics[0] = 0;
	viterbi->input.filled = 0;
	viterbi->input.phase = 0;
	viterbi->extended = 0;
	viterbi->data[0] = 0;
	viterbi->decided = 0;
	viterbi->corrected = 0;
	viterbi->best = 0;
	viterbi->metric = 0;
	viterbi->magnitude = 0;
}

/*
 * Starts in mid-stream, with all states equally likely. The first value fed is
 * number @place of those that the pattern sends, which must be one of them. Its
 * step is the first, with any earlier values of that step unknown.
 */
void kfec_viterbi_join(struct kfec_viterbi *viterbi, unsigned int place)
{
	const struct kfec_trellis *trellis = viterbi->trellis;
	unsigned int slot = 0;

	kfec_viterbi_start(viterbi);
	memset(viterbi->paths.metrics, 0, trellis->states * sizeof(s16));
	while (trellis->spreads[slot].source[0] == KFEC_CONV_NOT_SENT || place--)
		slot++;
	viterbi->input.phase = slot;
	viterbi->input.filled = slot % trellis->slots;
	memset(viterbi->input.soft, 0, viterbi->input.filled);
}

/* Takes values until a window is ready or the frame has @end steps. Returns how many. */
size_t kfec_viterbi_feed(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops,
			 const s8 *values, size_t len, u64 end)
{
	unsigned int steps = min_t(u64, end - viterbi->decided, capacity(viterbi));

	return kfec_depuncture(&viterbi->input, viterbi->trellis, ops, values, len,
			       steps * viterbi->trellis->slots);
}

/* Whole steps fed since the start. */
u64 kfec_viterbi_steps(const struct kfec_viterbi *viterbi)
{
	return viterbi->decided + viterbi->input.filled / viterbi->trellis->slots;
}

/*
 * Runs the metrics on to the first @steps of those not yet decided. They must
 * have been fed, and be no more than a window and the depth.
 */
void kfec_viterbi_extend(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops,
			 unsigned int steps)
{
	const struct kfec_trellis *trellis = viterbi->trellis;
	const s16 *metrics = viterbi->paths.metrics;
	size_t done = viterbi->extended;
	const s8 *soft = viterbi->input.soft + done * trellis->slots;

	if (steps <= done)
		return;
	viterbi->metric -= metrics[viterbi->best];
	viterbi->metric += ops->forward(trellis, &viterbi->paths, soft,
					viterbi->rows + done * trellis->row_words, steps - done);
	viterbi->best = ops->best(trellis, metrics);
	viterbi->metric += metrics[viterbi->best];
	viterbi->magnitude += ops->magnitude(soft, (steps - done) * trellis->slots);
	viterbi->extended = steps;
}

static void trace(struct kfec_viterbi *viterbi, unsigned int state)
{
	kfec_traceback(viterbi->trellis, viterbi->rows, viterbi->extended, state,
		       viterbi->depth / 2, viterbi->data + 1);
}

static void count_corrected(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops,
			    unsigned int len)
{
	viterbi->corrected += ops->mismatches(viterbi->trellis, viterbi->input.soft,
					      viterbi->data + 1, len);
}

static void drop_window(struct kfec_viterbi *viterbi)
{
	size_t slots = viterbi->trellis->slots, row_words = viterbi->trellis->row_words;
	struct kfec_depuncturer *input = &viterbi->input;

	input->filled -= KFEC_VITERBI_WINDOW * slots;
	memmove(input->soft, input->soft + KFEC_VITERBI_WINDOW * slots, input->filled);
	viterbi->extended -= KFEC_VITERBI_WINDOW;
	memmove(viterbi->rows, viterbi->rows + KFEC_VITERBI_WINDOW * row_words,
		viterbi->extended * row_words * sizeof(u64));
	viterbi->data[0] = viterbi->data[KFEC_VITERBI_WINDOW / 8];
	viterbi->decided += KFEC_VITERBI_WINDOW;
}

/* Decides a window if one is ready. Returns the bytes written. */
size_t kfec_viterbi_window(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops,
			   u8 *out)
{
	const unsigned int len = KFEC_VITERBI_WINDOW / 8;

	if (viterbi->input.filled < capacity(viterbi) * viterbi->trellis->slots)
		return 0;
	kfec_viterbi_extend(viterbi, ops, KFEC_VITERBI_WINDOW + viterbi->depth);
	trace(viterbi, viterbi->best);
	count_corrected(viterbi, ops, len);
	memcpy(out, viterbi->data + 1, len);
	drop_window(viterbi);
	return len;
}

/*
 * Decides the rest of a frame of @end steps: whole bytes, then k - 1 zeros if
 * it has a @zero_tail. Up to KFEC_VITERBI_HELD steps more may have been fed,
 * and are ignored. Returns the bytes written.
 */
size_t kfec_viterbi_end(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops, u64 end,
			bool zero_tail, u8 *out)
{
	const struct kfec_trellis *trellis = viterbi->trellis;
	unsigned int steps = end - viterbi->decided;
	unsigned int len = (steps - (zero_tail ? trellis->k - 1 : 0)) / 8;
	size_t slots = trellis->slots;

	kfec_viterbi_extend(viterbi, ops, steps);
	trace(viterbi, zero_tail ? 0 : viterbi->best);

	/* The tail counts as one more byte, of zeros, whose last values are unknown. */
	viterbi->data[1 + len] = 0;
	memset(viterbi->input.soft + steps * slots, 0, 8 * slots);
	count_corrected(viterbi, ops, len + zero_tail);
	memcpy(out, viterbi->data + 1, len);
	return len;
}
