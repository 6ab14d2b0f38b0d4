// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Words in lanes for GFNI with 256-bit vectors. */
#include "codecs/rs/lanes/lanes.h"

#ifndef __CHECKER__
#include "gf/vector/gfni.h"
#include "codecs/rs/lanes/loops.h"

const struct kfec_rs_lane_ops kfec_rs_gfni_lane_ops = KFEC_RS_LANE_OPS;
#endif
