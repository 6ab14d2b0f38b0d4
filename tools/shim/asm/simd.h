/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_ASM_SIMD_H
#define KFEC_SHIM_ASM_SIMD_H

#define may_use_simd()		true

#endif
