/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_TRACEBACK_H
#define KFEC_CONV_TRACEBACK_H

#include "codecs/conv/trellis.h"

unsigned int kfec_traceback(const struct kfec_trellis *trellis, const u64 *rows, unsigned int steps,
			    unsigned int state, unsigned int depth, u8 *data);

#endif /* KFEC_CONV_TRACEBACK_H */
