// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The field tables, against arithmetic on polynomials. */
#include <kselftest_harness.h>

#include "gf/buffer.h"
#include "rs_trial.h"

TEST(products_and_quotients_in_every_field)
{
	unsigned int a, b, poly;
	struct kfec_gf gf;

	for (unsigned int bits = KFEC_GF_BITS_MIN; bits <= KFEC_GF_BITS_MAX; bits++) {
		poly = primitive_polys[bits][1];
		ASSERT_EQ(0, kfec_gf_init(&gf, poly, KFEC_GF_CONVENTIONAL));

		/* Up to eight bits, this is every pair. */
		for (unsigned int i = 0; i < 65536; i++) {
			a = (bits > 8 ? rng_u32(&rng) : i) & gf.order;
			b = (bits > 8 ? rng_u32(&rng) : i >> 8) & gf.order;
			ASSERT_EQ(trial_multiply(a, b, poly), kfec_gf_mul(&gf, a, b));
			if (b)
				ASSERT_EQ(a, trial_multiply(kfec_gf_div(&gf, a, b), b, poly));
			if (gf.scale)
				ASSERT_EQ(kfec_gf_mul(&gf, a, b), kfec_gf_scale(&gf.scale[a], b));
		}
		kfec_gf_cleanup(&gf);
	}
}

/* There are phi(2^m - 1) / m primitive polynomials of degree m. */
TEST(exactly_the_primitive_polynomials_are_accepted)
{
	unsigned int poly, i, accepted, coprime;
	struct kfec_gf gf;

	for (unsigned int bits = KFEC_GF_BITS_MIN; bits <= 11; bits++) {
		for (accepted = 0, poly = BIT(bits); poly < BIT(bits + 1); poly++) {
			if (kfec_gf_init(&gf, poly, KFEC_GF_CONVENTIONAL))
				continue;
			accepted++;
			kfec_gf_cleanup(&gf);
		}
		for (coprime = 0, i = 1; i < BIT(bits); i++)
			coprime += gcd(i, BIT(bits) - 1) == 1;
		EXPECT_EQ(coprime / bits, accepted);
	}
}

TEST(dual_basis_is_the_ccsds_transform)
{
	static const u8 rows[] = { 0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d };
	struct kfec_gf gf;

	ASSERT_EQ(0, kfec_gf_init(&gf, KFEC_GF_CCSDS_POLY, KFEC_GF_DUAL));
	for (unsigned int i = 0; i < ARRAY_SIZE(rows); i++)
		EXPECT_EQ(rows[i], kfec_gf_exp(&gf, i));
	kfec_gf_cleanup(&gf);
}

/* Lines are a byte further apart than they are long, and that byte must not change. */
static void check_transpose(struct __test_metadata *_metadata, const struct kfec_gf_ops *ops,
			    unsigned int lines, unsigned int len)
{
	u8 *from = malloc(lines * (len + 1) - 1), *to = calloc(len, lines + 1);

	rng_fill(&rng, from, lines * (len + 1) - 1);
	ops->transpose(to, lines + 1, from, len + 1, lines, len);
	for (unsigned int x = 0; x < len; x++)
		for (unsigned int y = 0; y <= lines; y++)
			ASSERT_EQ(y < lines ? from[y * (len + 1) + x] : 0, to[x * (lines + 1) + y]);
	free(from);
	free(to);
}

TEST(transposing)
{
	for (unsigned int nth = 0; usable_impl(nth); nth++)
		for (unsigned int i = 0; i < 300; i++)
			check_transpose(_metadata, kfec_gf_loops(usable_impl(nth)),
					1 + rng_below(&rng, 130), 1 + rng_below(&rng, 130));
	ASSERT_NE(NULL, usable_impl(0));
}

TEST_HARNESS_MAIN
