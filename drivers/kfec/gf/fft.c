// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The additive FFT's constants, and its inverse in portable code, for building tables. */
#include <linux/bitops.h>

#include "gf/fft.h"

void kfec_gf_fft_init(struct kfec_gf_fft *fft, const struct kfec_gf *gf)
{
	/* W_level at each point with one bit set, times some constant. */
	u8 at_bit[BITS_PER_BYTE], unit;
	unsigned int level, bit, first;
	u8 *skews;

	*fft = (struct kfec_gf_fft){};
	for (bit = 0; bit < gf->bits; bit++)
		at_bit[bit] = BIT(bit);

	for (level = 0; level < gf->bits; level++) {
		skews = fft->skews + BIT(level);
		unit = at_bit[level];
		for (bit = level + 1; bit < gf->bits; bit++) {
			for (first = 0; first < BIT(bit); first += 2 << level)
				skews[BIT(bit) + first] = skews[first] ^
							  kfec_gf_div(gf, at_bit[bit], unit);
			/* The next level's polynomial is W(x) W(x + 2^level). */
			at_bit[bit] = kfec_gf_mul(gf, at_bit[bit], at_bit[bit] ^ unit);
		}
	}
}

/* Turns the @values at the first @count points, a power of two, into coefficients. */
void kfec_gf_fft_interpolate(const struct kfec_gf_fft *fft, const struct kfec_gf *gf, u8 *values,
			     unsigned int count)
{
	unsigned int half, first, i;

	for (half = 1; half < count; half *= 2) {
		for (first = 0; first < count; first += 2 * half) {
			for (i = first; i < first + half; i++) {
				values[i + half] ^= values[i];
				values[i] ^= kfec_gf_mul(gf, values[i + half],
							 fft->skews[first + half]);
			}
		}
	}
}
