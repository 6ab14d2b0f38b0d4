/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* SIMD sections: the spans of code in which vector registers may be used. */
#ifndef KFEC_CORE_SIMD_H
#define KFEC_CORE_SIMD_H

#include <linux/preempt.h>
#include <linux/types.h>

#include "core/impl.h"

#if defined(CONFIG_X86_64) || defined(CONFIG_ARM64)
#include <asm/simd.h>
#endif

/* From Linux 6.19, a preempted section's registers are saved in its caller's memory. */
#if defined(CONFIG_ARM64) && defined(scoped_ksimd)
#define KFEC_NEON_TAKES_BUFFER
#endif

/* Two sections that may be open at once must not share one of these. */
struct kfec_section {
	/* The last one begun wanted SIMD and could not have it. */
	bool fallback;
#ifdef KFEC_NEON_TAKES_BUFFER
	struct user_fpsimd_state registers;
#endif
};

#ifdef CONFIG_X86_64

#include <asm/fpu/api.h>

static inline bool kfec_simd_begin(struct kfec_section *section)
{
	/* may_use_simd() warns in an NMI, from which a panic may call us. */
	if (in_nmi() || !may_use_simd())
		return false;
	kernel_fpu_begin();
	return true;
}

static inline void kfec_simd_end(struct kfec_section *section)
{
	kernel_fpu_end();
}

#elif defined(CONFIG_ARM64)

#include <asm/neon.h>

static inline bool kfec_simd_begin(struct kfec_section *section)
{
	if (!may_use_simd())
		return false;
#ifdef KFEC_NEON_TAKES_BUFFER
	kernel_neon_begin(&section->registers);
#else
	kernel_neon_begin();
#endif
	return true;
}

static inline void kfec_simd_end(struct kfec_section *section)
{
#ifdef KFEC_NEON_TAKES_BUFFER
	kernel_neon_end(&section->registers);
#else
	kernel_neon_end();
#endif
}

#else

static inline bool kfec_simd_begin(struct kfec_section *section)
{
	return false;
}

static inline void kfec_simd_end(struct kfec_section *section)
{
}

#endif

/* Returns @wanted, or the scalar one if SIMD cannot be used now. Do not sleep until the end. */
static inline const struct kfec_impl *kfec_section_begin(struct kfec_section *section,
							 const struct kfec_impl *wanted)
{
	section->fallback = wanted != &kfec_impl_scalar && !kfec_simd_begin(section);
	return section->fallback ? &kfec_impl_scalar : wanted;
}

/* @impl is what kfec_section_begin() returned. */
static inline void kfec_section_end(struct kfec_section *section, const struct kfec_impl *impl)
{
	if (impl != &kfec_impl_scalar)
		kfec_simd_end(section);
}

#endif /* KFEC_CORE_SIMD_H */
