// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The field tables, against arithmetic on polynomials. */
#include <kselftest_harness.h>

#include "gf/buffer.h"
#include "rs_trial.h"

static unsigned int multiply_by_hand(unsigned int a, unsigned int b, unsigned int poly)
{
	unsigned int product = 0;

	for (; b; b >>= 1) {
		if (b & 1)
			product ^= a;
		a <<= 1;
		a = min(a, a ^ poly);
	}
	return product;
}

TEST(products_and_quotients_in_every_field)
{
	unsigned int bits, i, a, b, poly;
	struct kfec_gf gf;
	struct rng rng;

	rng_init(&rng, 1);
	for (bits = KFEC_GF_BITS_MIN; bits <= KFEC_GF_BITS_MAX; bits++) {
		poly = primitive_polys[bits][1];
		ASSERT_EQ(0, kfec_gf_init(&gf, poly, KFEC_GF_CONVENTIONAL));

		/* Up to eight bits, this is every pair. */
		for (i = 0; i < 65536; i++) {
			a = (bits > 8 ? rng_u32(&rng) : i) & gf.order;
			b = (bits > 8 ? rng_u32(&rng) : i >> 8) & gf.order;
			ASSERT_EQ(multiply_by_hand(a, b, poly), kfec_gf_mul(&gf, a, b));
			if (b)
				ASSERT_EQ(a, multiply_by_hand(kfec_gf_div(&gf, a, b), b, poly));
			if (gf.scale)
				ASSERT_EQ(kfec_gf_mul(&gf, a, b), kfec_gf_scale(&gf.scale[a], b));
		}
		kfec_gf_cleanup(&gf);
	}
}

/* There are phi(2^m - 1) / m primitive polynomials of degree m. */
TEST(exactly_the_primitive_polynomials_are_accepted)
{
	unsigned int bits, poly, i, accepted, coprime;
	struct kfec_gf gf;

	for (bits = KFEC_GF_BITS_MIN; bits <= 11; bits++) {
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
	unsigned int i;

	ASSERT_EQ(0, kfec_gf_init(&gf, KFEC_GF_CCSDS_POLY, KFEC_GF_DUAL));
	for (i = 0; i < ARRAY_SIZE(rows); i++)
		EXPECT_EQ(rows[i], kfec_gf_exp(&gf, i));
	kfec_gf_cleanup(&gf);
}

/* Lines are a byte further apart than they are long, and that byte must not change. */
static void check_transpose(struct __test_metadata *_metadata, const struct kfec_gf_ops *ops,
			    struct rng *rng, unsigned int lines, unsigned int len)
{
	u8 *from = malloc(lines * (len + 1) - 1), *to = calloc(len, lines + 1);
	unsigned int x, y;

	rng_fill(rng, from, lines * (len + 1) - 1);
	ops->transpose(to, lines + 1, from, len + 1, lines, len);
	for (x = 0; x < len; x++)
		for (y = 0; y <= lines; y++)
			ASSERT_EQ(y < lines ? from[y * (len + 1) + x] : 0, to[x * (lines + 1) + y]);
	free(from);
	free(to);
}

TEST(transposing)
{
	const struct kfec_impl *impl;
	unsigned int i, j;
	struct rng rng;

	rng_init(&rng, 2);
	for (j = 0; (impl = usable_impl(j)); j++)
		for (i = 0; i < 300; i++)
			check_transpose(_metadata, kfec_gf_loops(impl), &rng,
					1 + rng_below(&rng, 130), 1 + rng_below(&rng, 130));
	ASSERT_NE(0, j);
}

TEST_HARNESS_MAIN
