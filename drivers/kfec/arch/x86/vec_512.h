/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A pair of vectors in one AVX-512 register. */
#ifndef KFEC_X86_VEC_512_H
#define KFEC_X86_VEC_512_H

#include "arch/x86/vec.h"

#define VEC_512

/* Sums that a loop keeps in registers: with 32 of those, twice as many as in AVX2. */
#define GROUP	8

/* Looks each of 64 @indices up in a table of 16 @entries. */
static __always_inline __m512i look_up_512(const u8 *entries, __m512i indices)
{
	return _mm512_shuffle_epi8(_mm512_broadcast_i32x4(_mm_loadu_si128((const void *)entries)),
				   indices);
}

#endif /* KFEC_X86_VEC_512_H */
