/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_FIT_H
#define KFEC_CONV_FIT_H

#include <linux/string.h>

#include "codecs/conv/viterbi.h"

struct kfec_conv_params;

/**
 * struct kfec_conv_fit - how well a frame's decoded path explains its input
 * @slack: sign errors that noise would have had beyond the path's, in 1/256
 * @allowance: what noise has at least in a step, likewise
 * @census_due: the step at which that is estimated again
 * @positive: a positive value has been seen
 * @negative: a negative one has
 * @evidence: in 1/1024 bit, from the stretches that have been weighed
 * @steps: in the stretch that is yet to be weighed
 * @full_allowance: @allowance if every value is known; kept from frame to frame
 * @data_bits: the steps of that stretch that the decoder was free to choose
 * @loss: the sum of the magnitudes in it that the path contradicts
 * @histogram: its values, by magnitude; stale while @steps is 0
 */
struct kfec_conv_fit {
	s64 slack;
	int allowance;
	u64 census_due;
	bool positive;
	bool negative;
	s64 evidence;
	unsigned int steps;
	int full_allowance;
	unsigned int data_bits;
	unsigned int loss;
	u16 histogram[S8_MAX + 2];
};

static inline void kfec_conv_fit_start(struct kfec_conv_fit *fit)
{
	memset(fit, 0, offsetof(struct kfec_conv_fit, full_allowance));
}

void kfec_conv_fit_init(struct kfec_conv_fit *fit, const struct kfec_conv_code *code);
void kfec_conv_fit_add(struct kfec_conv_fit *fit, const struct kfec_viterbi *viterbi,
		       unsigned int len, unsigned int tail, unsigned int corrected);
bool kfec_conv_fit_fails(struct kfec_conv_fit *fit, const struct kfec_conv_params *conv,
			 const struct kfec_viterbi *viterbi, u64 values);

#endif /* KFEC_CONV_FIT_H */
