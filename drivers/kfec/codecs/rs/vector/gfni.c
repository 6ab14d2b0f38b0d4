// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon for GFNI with 256-bit vectors. */
#include "codecs/rs/ops.h"

#ifndef __CHECKER__
#include "codecs/rs/vector/gfni.h"
#include "codecs/rs/vector/loops.h"

const struct kfec_rs_ops kfec_rs_gfni_ops = KFEC_RS_VECTOR_OPS(gfni);
#endif
