/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * For files of leaf routines only: the compiler may use vector registers
 * anywhere in them. sparse cannot parse the intrinsics, so those files hide
 * their bodies from it.
 */
#ifndef KFEC_X86_INTRINSICS_H
#define KFEC_X86_INTRINSICS_H

#ifdef __KERNEL__
/* These would pull in <stdlib.h>, under gcc and clang. */
#define _MM_MALLOC_H_INCLUDED
#define __MM_MALLOC_H
#endif

#include <immintrin.h>

#endif /* KFEC_X86_INTRINSICS_H */
