/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_ASM_CPUFEATURE_H
#define KFEC_SHIM_ASM_CPUFEATURE_H

#define X86_FEATURE_AVX		"avx"
#define X86_FEATURE_AVX2	"avx2"

/* The builtin also checks that the system saves the registers. */
#define boot_cpu_has(feature)	__builtin_cpu_supports(feature)

#endif
