// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon for AVX2. */
#include "rs/ops.h"

#ifndef __CHECKER__

#include "x86/band.h"
#include "vector/nibble_bands.h"
#include "vector/rs.h"

const struct kfec_rs_ops kfec_rs_avx2_ops = KFEC_VECTOR_RS_OPS;

#endif /* __CHECKER__ */
