/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A convolutional code, as numbers.
 *
 * A step takes one data bit. The register is the last k data bits with the
 * newest as bit 0, and the state is its low k - 1 bits. A label is a step's
 * output before puncturing, with generator i as bit i.
 */
#ifndef KFEC_CONV_CODE_H
#define KFEC_CONV_CODE_H

#include <linux/types.h>

#define KFEC_CONV_K_MIN			3
#define KFEC_CONV_K_MAX			15
#define KFEC_CONV_GENERATORS_MAX	6
#define KFEC_CONV_PERIOD_MAX		64

/* A narrow code remembers at most a byte, and sends at most 32 bits for one. */
#define KFEC_CONV_NARROW_K		9
#define KFEC_CONV_NARROW_GENERATORS	4

/**
 * struct kfec_conv_code - generators and puncturing
 * @k: constraint length
 * @n: number of generators
 * @period: steps in the puncturing pattern
 * @generator: as written in a spec: bit k - 1 taps the newest input
 * @invert: xored into every label
 * @sent: for each step of the pattern, the bits of the label that are sent
 * @sent_before: bits sent before each step of the pattern, and in all of it;
 *	set by kfec_conv_code_index()
 */
struct kfec_conv_code {
	unsigned int k;
	unsigned int n;
	unsigned int period;
	u16 generator[KFEC_CONV_GENERATORS_MAX];
	u8 invert;
	u8 sent[KFEC_CONV_PERIOD_MAX];
	u16 sent_before[KFEC_CONV_PERIOD_MAX + 1];
};

static inline unsigned int kfec_conv_states(const struct kfec_conv_code *code)
{
	return 1U << (code->k - 1);
}

static inline bool kfec_conv_is_narrow(const struct kfec_conv_code *code)
{
	return code->k <= KFEC_CONV_NARROW_K && code->n <= KFEC_CONV_NARROW_GENERATORS;
}

static inline unsigned int kfec_conv_period_bits(const struct kfec_conv_code *code)
{
	return code->sent_before[code->period];
}

void kfec_conv_code_index(struct kfec_conv_code *code);
void kfec_conv_code_puncture(struct kfec_conv_code *code, unsigned int period);
unsigned int kfec_conv_label(const struct kfec_conv_code *code, u32 reg);
u64 kfec_conv_bits_in(const struct kfec_conv_code *code, u64 steps);
u64 kfec_conv_steps_in(const struct kfec_conv_code *code, u64 bits);
int kfec_conv_free_distance(const struct kfec_conv_code *code);

#endif /* KFEC_CONV_CODE_H */
