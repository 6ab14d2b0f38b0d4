// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The Viterbi decoder's inner loops for AVX2. */
#include "codecs/conv/ops.h"

#ifndef __CHECKER__
#include "codecs/conv/vector/x86.h"

#include "codecs/conv/vector/groups.h"
#include "codecs/conv/vector/loops.h"

const struct kfec_conv_ops kfec_conv_avx2_ops = KFEC_CONV_VECTOR_OPS;
#endif /* __CHECKER__ */
