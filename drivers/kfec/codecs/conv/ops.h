/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The inner loops of the Viterbi decoder.
 *
 * A path's metric is its correlation with the soft values, kept exactly. Of two
 * equal paths, the one from the lower state survives. That fixes every decision,
 * however and whenever an implementation shifts its metrics back towards zero.
 */
#ifndef KFEC_CONV_OPS_H
#define KFEC_CONV_OPS_H

#include "../../codec.h"
#include "codecs/conv/code.h"

/* A metric handicap that no path of a narrow code can make up in k - 1 steps. */
#define KFEC_CONV_EXCLUDED \
	(2 * 128 * KFEC_CONV_NARROW_GENERATORS * (KFEC_CONV_NARROW_K - 1) + 2)

/* The same for one step of any code. */
#define KFEC_CONV_STEP_EXCLUDED	(2 * 128 * KFEC_CONV_GENERATORS_MAX + 2)

/*
 * Slots after which the metrics must be renormalised to stay within 16 bits. They start
 * at most 256 n k apart: 15360 with four generators, and 23040 with six.
 */
#define KFEC_CONV_RUN		128
#define KFEC_CONV_RUN_OF_SIX	48

/**
 * struct kfec_conv_paths - the survivors
 * @metrics: one for each state; between calls, all are even and that of state 0 is zero
 * @work: aligned room for kfec_conv_work_size() bytes, not kept between calls
 */
struct kfec_conv_paths {
	s16 *metrics;
	s16 *work;
};

/* Two more sets of metrics, and two branch metrics for each slot of two runs. */
static inline size_t kfec_conv_work_size(const struct kfec_trellis *trellis)
{
	return (2 * trellis->states + 4 * KFEC_CONV_RUN) * sizeof(s16);
}

/**
 * struct kfec_conv_ops - one instruction set's inner loops
 * @k_min: the shortest constraint length that they serve
 * @lanes: NULL, or its loops for many pieces at once
 * @spread: fill @count times KFEC_CONV_SPREAD slots, from place @*phase in the
 *	pattern, and advance it. May read as many values. Returns those used.
 * @forward: extend @paths by @steps, and write a row of decisions for each: bit
 *	s is set if state s was reached from the higher of its two predecessors.
 *	May read @soft up to a multiple of KFEC_CONV_RUN slots. Returns what it
 *	took off every metric, which is how much that of state 0 grew.
 * @best: the lowest of the states with the greatest metric
 * @magnitude: the sum of the magnitudes of @count slots
 * @follow: carry a word for each state along @steps rows of decisions, so that
 *	each state gets that of its survivor. @words has room for a second set.
 * @mismatches: how many soft values have a sign that @len bytes of @data, once
 *	encoded, contradict. Reads the byte before @data too, or two if the
 *	code is not narrow, and may read @soft as far as @forward.
 */
struct kfec_conv_ops {
	unsigned int k_min;
	const struct kfec_lanes_ops *lanes;
	size_t (*spread)(const struct kfec_trellis *trellis, unsigned int *phase,
			 const s8 *values, s8 *soft, unsigned int count);
	int (*forward)(const struct kfec_trellis *trellis, const struct kfec_conv_paths *paths,
		       const s8 *soft, u64 *rows, unsigned int steps);
	unsigned int (*best)(const struct kfec_trellis *trellis, const s16 *metrics);
	unsigned int (*magnitude)(const s8 *soft, unsigned int count);
	void (*follow)(const struct kfec_trellis *trellis, const u64 *rows, unsigned int steps,
		       u32 *words);
	unsigned int (*mismatches)(const struct kfec_trellis *trellis, const s8 *soft,
				   const u8 *data, unsigned int len);
};

extern const struct kfec_conv_ops kfec_conv_scalar_ops;
extern const struct kfec_conv_ops kfec_conv_avx2_ops;
extern const struct kfec_conv_ops kfec_conv_avx512_ops;
extern const struct kfec_conv_ops kfec_conv_neon_ops;

const struct kfec_conv_ops *kfec_conv_loops(const struct kfec_impl *impl);

/* The loops of @impl if they serve this code, else the scalar ones. */
static inline const struct kfec_conv_ops *
kfec_conv_ops_for(const struct kfec_trellis *trellis, const struct kfec_impl *impl)
{
	const struct kfec_conv_ops *wanted = kfec_conv_loops(impl);

	return trellis->k >= wanted->k_min ? wanted : &kfec_conv_scalar_ops;
}

#endif /* KFEC_CONV_OPS_H */
