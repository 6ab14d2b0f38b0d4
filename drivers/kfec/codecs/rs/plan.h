/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_PLAN_H
#define KFEC_RS_PLAN_H

#include "codecs/rs/ops.h"
#include "memory.h"

/* With more roots, the syndromes of a vector of words are too much for one step. */
#define KFEC_RS_CHECKED_ROOTS	64

/**
 * struct kfec_rs_plan - how n - k symbols of a word follow from all the others
 * @len: data symbols in the word, and so sources; 0 before the first use
 * @n_erasures: the first this many targets are erased
 * @targets: n - k positions: the erased ones, then the last of the rest
 * @sources: the other positions
 * @erased: for each position, one more than its index in @targets if it is
 *	erased, else 0
 * @factors: target j is the sum of @factors[i * (n - k) + j] times source i
 * @checks: in the same way, from the targets that are not erased to syndromes;
 *	NULL with more than KFEC_RS_CHECKED_ROOTS
 * @work: with few roots, room for n factors for each target
 *
 * For symbols of one byte only.
 */
struct kfec_rs_plan {
	unsigned int len;
	unsigned int n_erasures;
	u8 *targets;
	u8 *sources;
	u8 *erased;
	u8 *factors;
	u8 *checks;
	u8 *work;
};

void kfec_rs_plan_lay_out(const struct kfec_rs *rs, struct kfec_rs_plan *plan,
			  struct kfec_arena *arena);
bool kfec_rs_plan_make(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		       struct kfec_rs_plan *plan, unsigned int len, const u16 *erasures,
		       unsigned int n_erasures);

#endif /* KFEC_RS_PLAN_H */
