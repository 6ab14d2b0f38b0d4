/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The instruction sets that inner loops are written for. */
#ifndef KFEC_ARCH_ISA_H
#define KFEC_ARCH_ISA_H

enum kfec_isa {
	KFEC_ISA_SCALAR,
	KFEC_ISA_AVX2,
	KFEC_ISA_GFNI,
	KFEC_ISA_AVX512,
	KFEC_ISA_GFNI512,
	KFEC_ISA_NEON,
	KFEC_ISAS
};

/**
 * struct kfec_impl - an implementation: the instructions that a step may use
 * @name: what administrators call it
 * @isa: by this gf/ and each codec pick their own inner loops
 *
 * All implementations share one state layout and give the same bytes, since
 * any step of a stream may run on any of them.
 */
struct kfec_impl {
	const char *name;
	enum kfec_isa isa;
};

#endif /* KFEC_ARCH_ISA_H */
