/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_CONFIG_H
#define KFEC_SHIM_CONFIG_H

/*
 * The shim lets the core and the codecs build in user space. It gives types,
 * allocation, bit helpers, SIMD sections and yielding, and is no fake kernel.
 */
/* For kfec's own options, all of which are on. */
#define IS_ENABLED(option)	(option)

#ifdef __x86_64__
#define CONFIG_X86_64 1
#endif
#ifdef __aarch64__
#define CONFIG_ARM64 1
#endif

#endif
