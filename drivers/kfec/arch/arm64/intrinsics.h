/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* For files of leaf routines only, as arch/x86/intrinsics.h explains. */
#ifndef KFEC_ARM64_INTRINSICS_H
#define KFEC_ARM64_INTRINSICS_H

#ifdef __KERNEL__
#include <linux/types.h>

/* The compiler makes these long, and the kernel long long. Newer kernels let them clash. */
#define int64_t		kfec_neon_int64_t
#define uint64_t	kfec_neon_uint64_t
#include <asm/neon-intrinsics.h>
#undef int64_t
#undef uint64_t
#else
#include <arm_neon.h>
#endif

#endif /* KFEC_ARM64_INTRINSICS_H */
