// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The Viterbi decoder's inner loops for AVX2. */
#include "codecs/conv/lanes.h"

#ifndef __CHECKER__
#include "codecs/conv/vector/x86.h"

#include "codecs/conv/vector/groups.h"
#include "codecs/conv/vector/loops.h"

#define LANES	16

typedef s16 lanes_t __attribute__((vector_size(2 * LANES)));

struct lanes {
	lanes_t v;
};

static __always_inline struct lanes lanes_min(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)_mm256_min_epi16((__m256i)a.v, (__m256i)b.v) };
}

static __always_inline struct lanes lanes_zip_low(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)_mm256_unpacklo_epi16((__m256i)a.v, (__m256i)b.v) };
}

static __always_inline struct lanes lanes_zip_high(struct lanes a, struct lanes b)
{
	return (struct lanes){ (lanes_t)_mm256_unpackhi_epi16((__m256i)a.v, (__m256i)b.v) };
}

static __always_inline struct lanes lanes_gather(const s8 *const *from, size_t at)
{
	return (struct lanes){ (lanes_t)vec_load_halves(from[0] + at, from[8] + at).v };
}

static __always_inline struct lanes lanes_shift_byte(struct lanes a)
{
	return (struct lanes){ (lanes_t)_mm256_slli_epi16((__m256i)a.v, 8) };
}

static __always_inline struct lanes lanes_low_bytes(struct lanes a, struct lanes b)
{
	struct vec low = { (__m256i)a.v }, high = { (__m256i)lanes_shift_byte(b).v };

	return (struct lanes){ (lanes_t)masks_alternate(low, high).v };
}

#include "codecs/conv/vector/lanes.h"

const struct kfec_lanes_ops kfec_lanes_avx2_ops = KFEC_LANES_VECTOR_OPS(NULL);
const struct kfec_conv_ops kfec_conv_avx2_ops = KFEC_CONV_VECTOR_OPS(&kfec_lanes_avx2_ops);
#endif /* __CHECKER__ */
