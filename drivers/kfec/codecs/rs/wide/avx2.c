// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon with wide symbols for AVX2. */
#include "codecs/rs/wide/wide.h"

#ifndef __CHECKER__
#include "arch/x86/vec.h"
#include "codecs/rs/wide/loops.h"
#endif
