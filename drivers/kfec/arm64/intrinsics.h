/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* For files of leaf routines only, as x86/intrinsics.h explains. */
#ifndef KFEC_ARM64_INTRINSICS_H
#define KFEC_ARM64_INTRINSICS_H

#ifdef __KERNEL__
#include <asm/neon-intrinsics.h>
#else
#include <arm_neon.h>
#endif

#endif /* KFEC_ARM64_INTRINSICS_H */
