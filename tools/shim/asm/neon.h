/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_ASM_NEON_H
#define KFEC_SHIM_ASM_NEON_H

/* The procedure call standard of arm64 requires it. */
#define cpu_has_neon()		true

#define kernel_neon_begin()	do { } while (0)
#define kernel_neon_end()	do { } while (0)

#endif
