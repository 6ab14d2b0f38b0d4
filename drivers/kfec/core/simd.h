/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The architecture's SIMD sections. Only context.c opens one. */
#ifndef KFEC_CORE_SIMD_H
#define KFEC_CORE_SIMD_H

#include <linux/preempt.h>
#include <linux/types.h>

#if defined(CONFIG_X86_64) || defined(CONFIG_ARM64)
#include <asm/simd.h>
#endif

/* From Linux 6.19, a preempted section's registers are saved in its caller's memory. */
#if defined(CONFIG_ARM64) && defined(scoped_ksimd)
#define KFEC_NEON_TAKES_BUFFER
#endif

/* What an open section needs. Two that may be open at once must not share one. */
struct kfec_simd {
#ifdef KFEC_NEON_TAKES_BUFFER
	struct user_fpsimd_state registers;
#endif
};

#ifdef CONFIG_X86_64

#include <asm/fpu/api.h>

static inline bool kfec_simd_begin(struct kfec_simd *simd)
{
	/* may_use_simd() warns in an NMI, from which a panic may call us. */
	if (in_nmi() || !may_use_simd())
		return false;
	kernel_fpu_begin();
	return true;
}

static inline void kfec_simd_end(struct kfec_simd *simd)
{
	kernel_fpu_end();
}

#elif defined(CONFIG_ARM64)

#include <asm/neon.h>

static inline bool kfec_simd_begin(struct kfec_simd *simd)
{
	if (!may_use_simd())
		return false;
#ifdef KFEC_NEON_TAKES_BUFFER
	kernel_neon_begin(&simd->registers);
#else
	kernel_neon_begin();
#endif
	return true;
}

static inline void kfec_simd_end(struct kfec_simd *simd)
{
#ifdef KFEC_NEON_TAKES_BUFFER
	kernel_neon_end(&simd->registers);
#else
	kernel_neon_end();
#endif
}

#else

static inline bool kfec_simd_begin(struct kfec_simd *simd)
{
	return false;
}

static inline void kfec_simd_end(struct kfec_simd *simd)
{
}

#endif

#endif /* KFEC_CORE_SIMD_H */
