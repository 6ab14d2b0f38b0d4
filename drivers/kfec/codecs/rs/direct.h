/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_DIRECT_H
#define KFEC_RS_DIRECT_H

#include "codecs/rs/ops.h"

void kfec_rs_direct(const struct kfec_rs *rs, struct kfec_rs_word *const *words,
		    unsigned int count);

#endif /* KFEC_RS_DIRECT_H */
