// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Buffer arithmetic for NEON. */
#include "gf/buffer.h"

#ifndef __CHECKER__
#include "arch/arm64/vec.h"
#include "gf/vector/nibble.h"
#include "gf/vector/reg.h"
#include "gf/vector/loops.h"

const struct kfec_gf_ops kfec_gf_neon_ops = KFEC_GF_VECTOR_OPS;
#endif
