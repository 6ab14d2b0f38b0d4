/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The inner loops of Reed-Solomon coding, which each instruction set supplies. */
#ifndef KFEC_RS_OPS_H
#define KFEC_RS_OPS_H

#include <linux/kfec.h>

#include "../../codec.h"
#include "codecs/rs/rs.h"
#include "gf/buffer.h"

/* Most words that go through the stages together. */
#define KFEC_RS_BATCH		16U

/* Bytes of &kfec_rs_word.work for each vector of roots, and each byte of a symbol. */
#define KFEC_RS_WORK_BYTES	(4 * KFEC_VEC_BYTES)

/**
 * struct kfec_rs_word - a word on its way through the stages
 * @data: its first data symbol; every symbol is inside the field
 * @parity: its first parity symbol
 * @stride: bytes from one symbol to the next
 * @len: data symbols, 0 to k
 * @mask: xor this with each data symbol before use
 * @dirty: from stage 1: it is not a codeword, and @syndromes is set
 * @periodic: from kfec_rs_code_paced(): what kfec_rs_periodic() would say
 * @aperiodic: from decoding: lanes have already ruled out every period
 * @n_erasures: distinct erased positions; may be above n - k
 * @degree: from stage 2: errors plus erasures, if the word can be repaired
 * @status: from stage 3: entries in @positions and @values, or -EBADMSG
 * @correction_degree: what portable code carries from round to round of stage 2
 * @discrepancy: likewise
 * @missing: likewise in stage 3: the locator's roots that are not found yet
 * @erasures: the positions, if there are at most n - k
 * @syndromes: lowest first, as in all these polynomials
 * @locator: from stage 2; terms up to @degree rounded up to odd are set
 * @evaluator: from stage 2; likewise
 * @positions: where the errors are, rising
 * @values: what to xor there
 * @work: for an implementation's own use within one stage
 *
 * The arrays are padded to whole vectors, and the polynomials by two more terms.
 */
struct kfec_rs_word {
	u8 *data;
	u8 *parity;
	unsigned int stride;
	unsigned int len;
	u16 mask;
	bool dirty;
	bool periodic;
	bool aperiodic;
	unsigned int n_erasures;
	unsigned int degree;
	int status;
	u16 correction_degree;
	u16 discrepancy;
	u16 missing;
	u16 *erasures;
	u16 *syndromes;
	u16 *locator;
	u16 *evaluator;
	u16 *positions;
	u16 *values;
	void *work;
};

/**
 * struct kfec_rs_points - a vector of byte elements, ready to be multiplied by others
 * @value: the elements
 * @multiples: each times the element with just this bit set; 0 outside the field
 * @follows: 0xff in a lane that holds the next derivative after the lane before, or 0
 */
struct kfec_rs_points {
	u8 value[KFEC_VEC_BYTES];
	u8 multiples[BITS_PER_BYTE][KFEC_VEC_BYTES];
	u8 follows[KFEC_VEC_BYTES];
};

/**
 * struct kfec_rs_ops - one implementation
 * @gf: the buffer arithmetic of the same instruction set
 * @lanes: its loops for a word in each lane, or NULL
 * @encode: write the parity of at most KFEC_RS_BATCH words
 * @find_syndromes: stage 1, for as many
 * @find_locators: stage 2, for dirty words with at most n - k erasures
 * @find_errors: stage 3, for words whose degree is within the code's bound.
 *	Some values may be zero, where an erased symbol was right.
 * @divide: for a word that takes several steps: kfec_rs_divide(), or the same in vectors
 * @sum_syndromes: likewise
 * @chien: likewise
 * @mark_periodic: for words across @n buffers, at least @width_min from @first on:
 *	set to KFEC_CAUSE_STUCK each of @causes that is 0 and whose word has
 *	@period. Returns how many.
 * @slice: decide @count symbols from @bits soft values each. Returns the sum of
 *	kfec_rs_unreliability[] over the values.
 * @times_x: from a polynomial's derivatives at @points, those of x times it: each
 *	lane times its point, plus the lane before if it follows. Reads @from[-1].
 * @evaluate: Horner's rule at all @points, for @count terms, lowest first; at least one
 * @width_min: the narrowest buffers that @gf and @mark_periodic take; 0 if there are no vectors
 */
struct kfec_rs_ops {
	const struct kfec_gf_ops *gf;
	const struct kfec_rs_lane_ops *lanes;
	void (*encode)(const struct kfec_rs *rs, struct kfec_rs_word *words,
		       unsigned int count);
	void (*find_syndromes)(const struct kfec_rs *rs, struct kfec_rs_word *words,
			       unsigned int count);
	void (*find_locators)(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
			      unsigned int count);
	void (*find_errors)(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
			    unsigned int count);
	void (*divide)(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		       unsigned int end);
	void (*sum_syndromes)(const struct kfec_rs *rs, struct kfec_rs_word *word,
			      unsigned int from, unsigned int end);
	void (*chien)(const struct kfec_rs *rs, struct kfec_rs_word *word, unsigned int from,
		      unsigned int end);
	unsigned int (*mark_periodic)(u8 *causes, u8 *const *buffers, unsigned int n,
				      unsigned int period, size_t first, unsigned int width);
	unsigned int (*slice)(u8 *symbols, const s8 *soft, unsigned int bits, unsigned int count);
	void (*times_x)(const struct kfec_gf *gf, u8 *to, const u8 *from,
			const struct kfec_rs_points *points, unsigned int vecs);
	void (*evaluate)(const struct kfec_gf *gf, u8 *values, const u8 *terms, unsigned int count,
			 const struct kfec_rs_points *points, unsigned int vecs);
	unsigned int width_min;
};

/* 256 x -ln P(a soft value has the right sign), by its magnitude, 63 at most, over 4. */
extern const u8 kfec_rs_unreliability[16];

unsigned int kfec_rs_scalar_slice(u8 *symbols, const s8 *soft, unsigned int bits,
				  unsigned int count);

extern const struct kfec_rs_ops kfec_rs_scalar_ops;
extern const struct kfec_rs_ops kfec_rs_avx2_ops;
extern const struct kfec_rs_ops kfec_rs_avx512_ops;
extern const struct kfec_rs_ops kfec_rs_gfni_ops;
extern const struct kfec_rs_ops kfec_rs_gfni512_ops;
extern const struct kfec_rs_ops kfec_rs_neon_ops;
extern const struct kfec_rs_ops kfec_rs_wide_ops;

/* For symbols of a byte. */
const struct kfec_rs_ops *kfec_rs_loops(const struct kfec_impl *impl);

/* For any symbols. Wide ones have only the loops over words. */
static inline const struct kfec_rs_ops *kfec_rs_word_loops(const struct kfec_rs *rs,
							   const struct kfec_impl *impl)
{
	if (KFEC_RS_WIDE_VECTORS && rs->symbol_bytes > 1 && impl->isa != KFEC_ISA_SCALAR)
		return &kfec_rs_wide_ops;
	return kfec_rs_loops(impl);
}

/* From a position to its power, and back. */
static inline unsigned int kfec_rs_mirror(const struct kfec_rs *rs,
					  const struct kfec_rs_word *word, unsigned int place)
{
	return word->len + rs->roots - 1 - place;
}

static inline unsigned int kfec_rs_erasure_log(const struct kfec_rs *rs,
					       const struct kfec_rs_word *word, unsigned int i)
{
	return rs->locator_log[kfec_rs_mirror(rs, word, word->erasures[i])];
}

#endif /* KFEC_RS_OPS_H */
