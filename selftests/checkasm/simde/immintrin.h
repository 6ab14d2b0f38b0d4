/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Stands in for the compiler's header: AVX2 is real, and SIMDe supplies what came later. */
#ifndef KFEC_CHECKASM_IMMINTRIN_H
#define KFEC_CHECKASM_IMMINTRIN_H
#pragma GCC system_header

#include_next <immintrin.h>

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#include <simde/x86/gfni.h>

#endif
