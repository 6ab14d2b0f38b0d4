/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Whether this CPU has each instruction set, and the kernel saves its registers. */
#ifndef KFEC_ARCH_CPU_H
#define KFEC_ARCH_CPU_H

#include <linux/types.h>

#ifdef CONFIG_X86_64

#include <asm/cpufeature.h>
#include <asm/fpu/api.h>

/* User Mode Linux leaves the saving of registers to its host. */
static inline bool kfec_x86_saves_registers(bool avx512)
{
#ifdef CONFIG_X86
	return cpu_has_xfeatures(avx512 ? XFEATURE_MASK_AVX512 :
				 XFEATURE_MASK_SSE | XFEATURE_MASK_YMM, NULL);
#else
	return true;
#endif
}

static inline bool kfec_x86_has_avx2(void)
{
	return kfec_x86_saves_registers(false) && boot_cpu_has(X86_FEATURE_AVX) &&
	       boot_cpu_has(X86_FEATURE_AVX2);
}

static inline bool kfec_x86_has_avx512(void)
{
	return kfec_x86_has_avx2() && kfec_x86_saves_registers(true) &&
	       boot_cpu_has(X86_FEATURE_AVX512F) && boot_cpu_has(X86_FEATURE_AVX512BW) &&
	       boot_cpu_has(X86_FEATURE_AVX512VL);
}

static inline bool kfec_x86_has_gfni(void)
{
	return kfec_x86_has_avx2() && boot_cpu_has(X86_FEATURE_GFNI);
}

static inline bool kfec_x86_has_gfni512(void)
{
	return kfec_x86_has_avx512() && kfec_x86_has_gfni();
}

#elif defined(CONFIG_ARM64)

#include <asm/neon.h>

static inline bool kfec_arm64_has_neon(void)
{
	return cpu_has_neon();
}

#endif

#endif /* KFEC_ARCH_CPU_H */
