/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_DEPUNCTURE_H
#define KFEC_CONV_DEPUNCTURE_H

#include "codecs/conv/ops.h"

/**
 * struct kfec_depuncturer - received values on their way into slots
 * @soft: the slots
 * @filled: how many of them are filled
 * @phase: the place of the next one in the pattern, in slots
 */
struct kfec_depuncturer {
	s8 *soft;
	unsigned int filled;
	unsigned int phase;
};

size_t kfec_depuncture(struct kfec_depuncturer *to, const struct kfec_trellis *trellis,
		       const struct kfec_conv_ops *ops, const s8 *values, size_t len,
		       unsigned int limit);

#endif /* KFEC_CONV_DEPUNCTURE_H */
