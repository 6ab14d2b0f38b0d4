// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon with wide symbols for NEON. */
#include "codecs/rs/wide/wide.h"

#ifndef __CHECKER__
#include "arch/arm64/vec.h"
#include "codecs/rs/wide/loops.h"
#endif
