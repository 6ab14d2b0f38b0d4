/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_ASM_CPUFEATURE_H
#define KFEC_SHIM_ASM_CPUFEATURE_H

#define X86_FEATURE_AVX		"avx"
#define X86_FEATURE_AVX2	"avx2"
#define X86_FEATURE_AVX512F	"avx512f"
#define X86_FEATURE_AVX512BW	"avx512bw"
#define X86_FEATURE_AVX512VL	"avx512vl"
#define X86_FEATURE_GFNI	"gfni"

/* The builtin also checks that the system saves the registers. */
#define boot_cpu_has(feature)	__builtin_cpu_supports(feature)

#endif
