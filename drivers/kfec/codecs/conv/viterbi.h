/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_VITERBI_H
#define KFEC_CONV_VITERBI_H

#include "codecs/conv/depuncture.h"

/* Steps decided at a time, and the most that are read beyond them. */
#define KFEC_VITERBI_WINDOW	1024U
#define KFEC_VITERBI_DEPTH_MAX	1024U

/* Steps held back, so that the end of a frame may turn out to lie that far behind. */
#define KFEC_VITERBI_HELD	8U

/* For kfec_viterbi_rewind(): all states are equally likely. */
#define KFEC_VITERBI_ANY_STATE	(~0U)

/* Most bytes that one call writes. */
#define KFEC_VITERBI_OUT_MAX \
	((KFEC_VITERBI_WINDOW + KFEC_VITERBI_DEPTH_MAX + KFEC_VITERBI_HELD) / 8)

/* The work of one step of a stream. The unit is a vector step of the trellis at k = 7. */
#define KFEC_VITERBI_BUDGET	4096

struct kfec_conv_fit;

/**
 * struct kfec_viterbi - a decoder for one frame or endless stream
 * @trellis: the code
 * @window: steps decided at a time
 * @depth: steps read beyond a window before it is decided
 * @input: the soft values of the steps not yet decided
 * @paths: the survivors after @extended of those steps
 * @rows: their decisions
 * @extended: how many steps have decisions
 * @unmoved: how many of those, the last ones, still lie a window further on in @rows
 * @untraced: 0, or the steps that a traceback has left for later calls
 * @traced_to: the state that the last traceback got to
 * @origins: NULL, or the two sets of trace-forward registers: for each state,
 *	where its survivor was at the last edge of a window, and in the high half
 *	at the edge before
 * @start: the state that the frame starts in
 * @unsettled: steps to go until every survivor comes from @start
 * @data: the last byte decided, then room for the next ones. The byte before
 *	that one is at index -1.
 * @decided: steps decided since the start
 * @corrected: soft values of those steps whose sign the result contradicts
 * @best: the best state after the @extended steps
 * @metric: its path's correlation with all the steps extended since the start
 * @magnitude: the sum of the magnitudes of those steps' soft values. It exceeds
 *	@metric by twice the magnitudes that the best path contradicts.
 * @fit: NULL, or set by the owner to be told of all that is decided
 */
struct kfec_viterbi {
	const struct kfec_trellis *trellis;
	unsigned int window;
	unsigned int depth;
	struct kfec_depuncturer input;
	struct kfec_conv_paths paths;
	u64 *rows;
	unsigned int extended;
	unsigned int unmoved;
	unsigned int untraced;
	unsigned int traced_to;
	u32 *origins;
	unsigned int start;
	unsigned int unsettled;
	u8 *data;
	u64 decided;
	u64 corrected;
	unsigned int best;
	s64 metric;
	u64 magnitude;
	struct kfec_conv_fit *fit;
};

/* Whether the decisions take 256 KiB or more, so that a traceback mostly misses the cache. */
static inline bool kfec_viterbi_outgrows_cache(const struct kfec_viterbi *viterbi)
{
	return viterbi->extended * viterbi->trellis->row_words >= 0x40000 / sizeof(u64);
}

unsigned int kfec_viterbi_depth(const struct kfec_conv_code *code);
void kfec_viterbi_init(struct kfec_viterbi *viterbi, const struct kfec_trellis *trellis,
		       unsigned int depth, struct kfec_arena *arena);
void kfec_viterbi_init_window(struct kfec_viterbi *viterbi, const struct kfec_trellis *trellis,
			      unsigned int window, unsigned int depth, struct kfec_arena *arena);
unsigned int kfec_viterbi_forward_depth(const struct kfec_conv_code *code);
void kfec_viterbi_init_forward(struct kfec_viterbi *viterbi, const struct kfec_trellis *trellis,
			       unsigned int depth, struct kfec_arena *arena);
void kfec_viterbi_rewind(struct kfec_viterbi *viterbi, unsigned int state);
void kfec_viterbi_start(struct kfec_viterbi *viterbi);
void kfec_viterbi_join(struct kfec_viterbi *viterbi, unsigned int place);
size_t kfec_viterbi_feed(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops,
			 const s8 *values, size_t len, u64 end);
u64 kfec_viterbi_steps(const struct kfec_viterbi *viterbi);
void kfec_viterbi_extend(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops,
			 unsigned int steps);
bool kfec_viterbi_reach(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops,
			unsigned int steps, int *budget);
bool kfec_viterbi_trace(struct kfec_viterbi *viterbi, unsigned int steps, unsigned int state,
			unsigned int depth);
bool kfec_viterbi_is_full(const struct kfec_viterbi *viterbi);
size_t kfec_viterbi_window(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops,
			   u8 *out);
void kfec_viterbi_count(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops,
			unsigned int len, unsigned int tail);
s64 kfec_viterbi_tail_loss(const struct kfec_viterbi *viterbi);
size_t kfec_viterbi_end(struct kfec_viterbi *viterbi, const struct kfec_conv_ops *ops, u64 end,
			bool zero_tail, u8 *out);

#endif /* KFEC_CONV_VITERBI_H */
