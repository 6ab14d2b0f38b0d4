// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon for GFNI with AVX-512. */
#include "codecs/rs/ops.h"

#ifndef __CHECKER__
#include "arch/x86/vec_512.h"
#include "codecs/rs/vector/gfni.h"
#include "codecs/rs/vector/loops.h"

const struct kfec_rs_ops kfec_rs_gfni512_ops = KFEC_RS_VECTOR_OPS(gfni512);
#endif
