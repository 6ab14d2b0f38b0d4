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

/*
 * Whether 512-bit vectors lower the clock, for the core's other tasks too. The kernel's
 * crypto avoids them on these CPUs. User space and User Mode Linux have no such rule.
 */
static inline bool kfec_x86_prefers_256_bits(void)
{
#ifdef X86_FEATURE_PREFER_YMM
	return boot_cpu_has(X86_FEATURE_PREFER_YMM);
#elif defined(CONFIG_X86)
	if (boot_cpu_data.x86_vendor != X86_VENDOR_INTEL || boot_cpu_data.x86 != 6)
		return false;
	/* By number, since the models' names differ between 6.1 and 6.12. */
	switch (boot_cpu_data.x86_model) {
	case 0x55:						/* Skylake-X */
	case 0x6a: case 0x6c: case 0x7d: case 0x7e: case 0x9d:	/* Ice Lake */
	case 0x8c: case 0x8d:					/* Tiger Lake */
		return true;
	}
	return false;
#else
	return false;
#endif
}

#elif defined(CONFIG_ARM64)

#include <asm/neon.h>

static inline bool kfec_arm64_has_neon(void)
{
	return cpu_has_neon();
}

#endif

#endif /* KFEC_ARCH_CPU_H */
