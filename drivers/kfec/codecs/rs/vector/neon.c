// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon for NEON. */
#include "codecs/rs/ops.h"

#ifndef __CHECKER__
#include "arch/arm64/vec.h"
#include "codecs/rs/vector/nibble.h"
#include "codecs/rs/vector/loops.h"

const struct kfec_rs_ops kfec_rs_neon_ops = KFEC_RS_VECTOR_OPS(neon);
#endif
