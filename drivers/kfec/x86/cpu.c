// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/types.h>
#include <asm/cpufeature.h>
#include <asm/fpu/api.h>

#include "x86/cpu.h"

bool kfec_x86_has_avx2(void)
{
	/* User Mode Linux leaves the saving of registers to its host. */
#ifdef CONFIG_X86
	if (!cpu_has_xfeatures(XFEATURE_MASK_SSE | XFEATURE_MASK_YMM, NULL))
		return false;
#endif
	return boot_cpu_has(X86_FEATURE_AVX) && boot_cpu_has(X86_FEATURE_AVX2);
}
