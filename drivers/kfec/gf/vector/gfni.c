// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Buffer arithmetic for GFNI with 256-bit vectors. */
#include "gf/buffer.h"

#ifndef __CHECKER__
#include "gf/vector/gfni.h"
#include "gf/vector/reg.h"
#include "gf/vector/loops.h"

const struct kfec_gf_ops kfec_gf_gfni_ops = KFEC_GF_VECTOR_OPS;
#endif
