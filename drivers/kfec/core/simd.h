/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The architecture's SIMD sections. Only context.c opens one. */
#ifndef KFEC_CORE_SIMD_H
#define KFEC_CORE_SIMD_H

#include <linux/preempt.h>
#include <linux/types.h>

#ifdef CONFIG_X86_64

#include <asm/fpu/api.h>
#include <asm/simd.h>

static inline bool kfec_simd_begin(void)
{
	/* may_use_simd() warns in an NMI, from which a panic may call us. */
	if (in_nmi() || !may_use_simd())
		return false;
	kernel_fpu_begin();
	return true;
}

static inline void kfec_simd_end(void)
{
	kernel_fpu_end();
}

#elif defined(CONFIG_ARM64)

#include <asm/neon.h>
#include <asm/simd.h>

static inline bool kfec_simd_begin(void)
{
	if (!may_use_simd())
		return false;
	kernel_neon_begin();
	return true;
}

static inline void kfec_simd_end(void)
{
	kernel_neon_end();
}

#else

static inline bool kfec_simd_begin(void)
{
	return false;
}

static inline void kfec_simd_end(void)
{
}

#endif

#endif /* KFEC_CORE_SIMD_H */
