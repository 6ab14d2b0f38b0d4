// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/types.h>
#include <asm/cpufeature.h>
#include <asm/fpu/api.h>

#include "arch/x86/cpu.h"

/* User Mode Linux leaves the saving of registers to its host. */
static bool saves_registers(bool avx512)
{
#ifdef CONFIG_X86
	return cpu_has_xfeatures(avx512 ? XFEATURE_MASK_AVX512 :
				 XFEATURE_MASK_SSE | XFEATURE_MASK_YMM, NULL);
#else
	return true;
#endif
}

bool kfec_x86_has_avx2(void)
{
	return saves_registers(false) && boot_cpu_has(X86_FEATURE_AVX) &&
	       boot_cpu_has(X86_FEATURE_AVX2);
}

bool kfec_x86_has_avx512(void)
{
	return kfec_x86_has_avx2() && saves_registers(true) &&
	       boot_cpu_has(X86_FEATURE_AVX512F) && boot_cpu_has(X86_FEATURE_AVX512BW) &&
	       boot_cpu_has(X86_FEATURE_AVX512VL);
}

bool kfec_x86_has_gfni(void)
{
	return kfec_x86_has_avx2() && boot_cpu_has(X86_FEATURE_GFNI);
}

bool kfec_x86_has_gfni512(void)
{
	return kfec_x86_has_avx512() && kfec_x86_has_gfni();
}
