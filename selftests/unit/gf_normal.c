// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Normal-basis arithmetic, against the tables and the figures of C. Kim's paper. */
#include <kselftest_harness.h>

#include "gf/normal.h"
#include "rs_trial.h"

#define PAPER_POLY	0x187
#define PAPER_DELTA	19

static bool agrees(const struct kfec_gf *gf, const struct kfec_gf_normal *normal, u16 a, u16 b)
{
	u16 x = kfec_gf_to_normal(normal, a), y = kfec_gf_to_normal(normal, b);
	u16 inverse = a ? kfec_gf_div(gf, kfec_gf_exp(gf, 0), a) : 0;

	return kfec_gf_from_normal(normal, x) == a &&
	       kfec_gf_to_normal(normal, kfec_gf_mul(gf, a, b)) ==
			kfec_gf_normal_mul(normal, x, y) &&
	       kfec_gf_to_normal(normal, kfec_gf_mul(gf, a, a)) ==
			kfec_gf_normal_square(normal, x) &&
	       kfec_gf_to_normal(normal, inverse) == kfec_gf_normal_invert(normal, x);
}

/* Every pair up to eight bits, in the first normal basis from alpha^@log on. */
static void check_field(struct __test_metadata *_metadata, u32 poly, enum kfec_gf_basis basis,
			unsigned int log)
{
	struct kfec_gf_normal normal;
	struct kfec_gf gf;
	u32 i, pair;

	rng_init(&rng, poly);
	ASSERT_EQ(0, kfec_gf_init(&gf, poly, basis));
	while (kfec_gf_normal_init(&normal, &gf, log))
		ASSERT_LT(++log, gf.order);

	for (i = 0; i < (gf.bits > 8 ? 1000 : BIT(2 * gf.bits)); i++) {
		pair = gf.bits > 8 ? rng_u32(&rng) : i;
		ASSERT_TRUE(agrees(&gf, &normal, pair & gf.order, pair >> gf.bits & gf.order))
			TH_LOG("poly %#x, pair %#x", poly, pair);
	}
	kfec_gf_cleanup(&gf);
}

TEST(all_pairs_in_the_papers_basis)
{
	check_field(_metadata, PAPER_POLY, KFEC_GF_CONVENTIONAL, PAPER_DELTA);
	check_field(_metadata, PAPER_POLY, KFEC_GF_DUAL, PAPER_DELTA);
}

TEST(every_symbol_size)
{
	for (unsigned int bits = KFEC_GF_BITS_MIN; bits <= KFEC_GF_BITS_MAX; bits++)
		check_field(_metadata, primitive_polys[bits][0], KFEC_GF_CONVENTIONAL, 0);
}

/* Equation 3.10, with its misprint a2 b1 read as a2 b4. */
TEST(the_papers_product_function)
{
	static const u8 terms[][2] = {
		{ 0, 5 }, { 0, 6 }, { 1, 3 }, { 1, 5 }, { 2, 4 }, { 2, 5 }, { 2, 6 },
		{ 2, 7 }, { 3, 1 }, { 3, 4 }, { 4, 2 }, { 4, 3 }, { 5, 0 }, { 5, 1 },
		{ 5, 2 }, { 5, 6 }, { 6, 0 }, { 6, 2 }, { 6, 5 }, { 6, 6 }, { 7, 2 },
	};
	struct kfec_gf_normal normal;
	struct kfec_gf gf;

	ASSERT_EQ(0, kfec_gf_init(&gf, PAPER_POLY, KFEC_GF_CONVENTIONAL));
	EXPECT_EQ(-EINVAL, kfec_gf_normal_init(&normal, &gf, 0));
	ASSERT_EQ(0, kfec_gf_normal_init(&normal, &gf, PAPER_DELTA));
	EXPECT_EQ(ARRAY_SIZE(terms), normal.n_terms);
	EXPECT_EQ(0, memcmp(terms, normal.terms, sizeof(terms)));
	kfec_gf_cleanup(&gf);
}

/*
 * The paper's own steps, wholly in its normal basis: the error that equations 4.4
 * and 4.10 find at x^@power, or 0.
 */
static u16 error_at(const struct kfec_gf *gf, const struct kfec_gf_normal *normal,
		    const u8 *syndromes, unsigned int power)
{
	u16 x = kfec_gf_normal_invert(normal, kfec_gf_to_normal(normal, kfec_gf_exp(gf, power)));
	u16 s[4], a[3], x_i = x;

	for (unsigned int i = 0; i < 4; i++, x_i = kfec_gf_normal_mul(normal, x_i, x))
		s[i] = kfec_gf_normal_mul(normal, kfec_gf_to_normal(normal, syndromes[i]), x_i);
	for (unsigned int i = 0; i < 3; i++)
		a[i] = s[i] ^ s[i + 1];

	if (kfec_gf_normal_square(normal, a[1]) != kfec_gf_normal_mul(normal, a[0], a[2]))
		return 0;
	return s[0] ^ kfec_gf_normal_mul(normal, kfec_gf_normal_square(normal, a[0]),
					 kfec_gf_normal_invert(normal, a[0] ^ a[1]));
}

TEST(the_papers_worked_example)
{
	static const u8 both[] = { 0x60, 0x43, 0xee, 0xa1 }, second[] = { 0xa9, 0xf4, 0xa6, 0x87 };
	/* The paper writes them lowest bit first: 01010101 and 01100000. */
	static const u8 errors[128] = { [126] = 0xaa, [124] = 0x06 };
	struct kfec_gf_normal normal;
	struct kfec_gf gf;

	ASSERT_EQ(0, kfec_gf_init(&gf, PAPER_POLY, KFEC_GF_CONVENTIONAL));
	ASSERT_EQ(0, kfec_gf_normal_init(&normal, &gf, PAPER_DELTA));
	EXPECT_EQ(kfec_gf_exp(&gf, 85), kfec_gf_from_normal(&normal, errors[126]));
	EXPECT_EQ(kfec_gf_exp(&gf, 22), kfec_gf_from_normal(&normal, errors[124]));

	for (unsigned int power = 0; power < ARRAY_SIZE(errors); power++) {
		EXPECT_EQ(errors[power], error_at(&gf, &normal, both, power));
		EXPECT_EQ(power == 124 ? errors[power] : 0, error_at(&gf, &normal, second, power));
	}
	kfec_gf_cleanup(&gf);
}

TEST_HARNESS_MAIN
