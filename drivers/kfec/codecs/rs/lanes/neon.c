// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Words in lanes for NEON. */
#include "codecs/rs/lanes/lanes.h"

#ifndef __CHECKER__
#include "arch/arm64/vec.h"
#include "gf/vector/nibble.h"
#include "codecs/rs/lanes/loops.h"

const struct kfec_rs_lane_ops kfec_rs_neon_lane_ops = KFEC_RS_LANE_OPS;
#endif
