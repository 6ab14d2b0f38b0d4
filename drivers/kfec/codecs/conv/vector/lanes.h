/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The inner loops for lanes, written once for every instruction set.
 *
 * The including file gives LANES, struct lanes with a member v of that many s16, and:
 *
 *	lanes_min()		the lesser in each lane
 *	lanes_zip_*()		interleave the first, or the last, four of every eight lanes
 *	lanes_gather()		eight lanes from each of from[0], from[8], ..., at an offset
 *	lanes_shift_byte()	each lane's low byte, as its high byte
 *	lanes_low_bytes()	in each lane the low byte of one vector, then that of another
 */
#ifndef KFEC_CONV_VECTOR_LANES_H
#define KFEC_CONV_VECTOR_LANES_H

#include <linux/string.h>

#include "codecs/conv/vector/standard.h"

static __always_inline void transpose(struct lanes rows[8])
{
	struct lanes zipped[8];
	size_t round, i;

#pragma GCC unroll 8
	for (round = 0; round < 3; round++) {
#pragma GCC unroll 8
		for (i = 0; i < 4; i++) {
			zipped[2 * i] = lanes_zip_low(rows[i], rows[i + 4]);
			zipped[2 * i + 1] = lanes_zip_high(rows[i], rows[i + 4]);
		}
#pragma GCC unroll 8
		for (i = 0; i < 8; i++)
			rows[i] = zipped[i];
	}
}

/* Transposes @pairs of slots, rounded up to 8, from slot @first of each piece. */
static noinline_for_stack void load_soft(struct lanes *to, const s8 *const *from, size_t first,
					 size_t pairs)
{
	struct lanes rows[8];
	size_t at, i;

	for (at = 0; at < pairs; at += 8) {
#pragma GCC unroll 8
		for (i = 0; i < 8; i++)
			rows[i] = lanes_gather(from + i, first + 2 * at);
		transpose(rows);
#pragma GCC unroll 8
		for (i = 0; i < 8; i++)
			to[at + i] = rows[i];
	}
}

static void lanes_run(struct kfec_lanes *lanes, void *record, unsigned int steps)
{
	const struct kfec_trellis *trellis = lanes->trellis;
	struct lane_work *work = lanes->work;
	size_t lane;

	load_soft(work->soft, lanes->from, lanes->at * trellis->slots, steps * trellis->slots / 2);
	work->taken = (struct lanes){};
	if (steps == 1)
		run_passes(lanes, record, 1, 1, false);
	else if (trellis->standard)
		run_standard(lanes, record, steps / 3);
	else if (trellis->symmetric)
		run_passes(lanes, record, steps / 3, 3, true);
	else
		run_passes(lanes, record, steps / 3, 3, false);
	if (DIV_ROUND_UP(steps, 3) % 2)
		swap(lanes->metrics[0], lanes->metrics[1]);
	for (lane = 0; lane < LANES; lane++)
		lanes->grown[lane] -= work->taken.v[lane];
}

static void lanes_save(const struct kfec_lanes *lanes, struct kfec_lanes_stop *stop)
{
	const struct lanes *metrics = lanes->metrics[0];
	size_t states = lanes->trellis->states, state, lane, i;
	struct lane_work *work = lanes->work;
	struct lanes rows[8];

	for (state = 0; state < states; state += 8) {
#pragma GCC unroll 8
		for (i = 0; i < 8; i++)
			rows[i].v = ((metrics[0].v >> 3) - (metrics[state + i].v >> 3)) * 2;
		transpose(rows);
#pragma GCC unroll 8
		for (i = 0; i < 8; i++)
			work->soft[i] = rows[i];
		for (lane = 0; lane < LANES; lane++)
			memcpy(stop->metrics + lane * states + state,
			       (const s16 *)&work->soft[lane % 8] + lane / 8 * 8, 8 * sizeof(s16));
	}
	for (lane = 0; lane < LANES; lane++)
		stop->grown[lane] = lanes->grown[lane] - (metrics[0].v[lane] >> 3) * 2;
}

/* A load waits for the one before it, so the lanes take turns. */
static __always_inline void back_pass(struct kfec_lanes *lanes, const u8 *record, size_t steps)
{
	size_t lane;

#pragma GCC unroll 32
	for (lane = 0; lane < LANES; lane++) {
		u64 path = lanes->paths[lane];
		u8 tag = record[lanes->places[(u8)path] + 2 * lane] & TAG_MASK;

		lanes->paths[lane] = (path << steps) + tag;
	}
}

static void lanes_back(struct kfec_lanes *lanes, const u8 *record, unsigned int steps)
{
	size_t row_size = lanes->trellis->states * LANES, pass = steps / 3, line;
	const u8 *ahead = record - 4 * row_size;

	if (steps == 1)
		back_pass(lanes, record, 1);
	while (pass--) {
		/* Most of a short row will be read, and it has left the nearest cache. */
		if (row_size == 64UL * LANES) {
#pragma GCC unroll 32
			for (line = 0; line < LANES; line++)
				__builtin_prefetch(ahead + pass * row_size + 64 * line);
		}
		back_pass(lanes, record + pass * row_size, 3);
	}
}

#define KFEC_LANES_VECTOR_OPS(half) {	\
	.lanes = LANES,			\
	.narrower = half,		\
	.run = lanes_run,		\
	.save = lanes_save,		\
	.back = lanes_back,		\
}

#endif /* KFEC_CONV_VECTOR_LANES_H */
