// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The Viterbi decoder's inner loops for NEON. */
#include "codecs/conv/ops.h"

#ifndef __CHECKER__
#include "codecs/conv/vector/arm64.h"

#include "codecs/conv/vector/groups.h"
#include "codecs/conv/vector/loops.h"

const struct kfec_conv_ops kfec_conv_neon_ops = KFEC_CONV_VECTOR_OPS;
#endif /* __CHECKER__ */
