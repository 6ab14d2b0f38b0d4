/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Stands in for the compiler's header: AVX2 is real, and SIMDe supplies what came later. */
#ifndef KFEC_CHECKASM_IMMINTRIN_H
#define KFEC_CHECKASM_IMMINTRIN_H
#pragma GCC system_header

#include_next <immintrin.h>

/* SIMDe asks the compiler about the attribute of this name. */
#undef fallthrough

/* Its GFNI uses the byte blend, which gcc 12 gets wrong when char is unsigned. */
#define _mm256_blendv_epi8(clear, set, mask) \
	((clear) ^ (((clear) ^ (set)) & _mm256_cmpgt_epi8(_mm256_setzero_si256(), mask)))

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#include <simde/x86/gfni.h>

#undef _mm256_blendv_epi8

#endif
