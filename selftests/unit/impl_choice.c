// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * What "auto" selects in an x86 kernel that has no X86_FEATURE_PREFER_YMM. No guest can
 * offer AVX-512 on a host without it, so the choice is compiled here for made-up CPUs.
 */
#include <kselftest_harness.h>

#ifdef __x86_64__
#include <asm/cpufeature.h>

#define CONFIG_X86		1
#define X86_VENDOR_INTEL	0
#define X86_VENDOR_AMD		2
#define cpu_has_xfeatures(...)	true
#undef boot_cpu_has
#define boot_cpu_has(feature)	(boot_cpu_data.gfni || strcmp(feature, X86_FEATURE_GFNI))

/* All of them have AVX-512. */
static struct cpu {
	int x86_vendor, x86, x86_model;
	bool gfni;
	const char *best;
} boot_cpu_data;

#include "core/impl.c" /* NOLINT(bugprone-suspicious-include) */

static const struct cpu cpus[] = {
	{ X86_VENDOR_INTEL, 6, 85, false, "avx2" },	/* Skylake-X */
	{ X86_VENDOR_INTEL, 6, 106, true, "gfni" },	/* Ice Lake, server */
	{ X86_VENDOR_INTEL, 6, 126, true, "gfni" },	/* Ice Lake, mobile */
	{ X86_VENDOR_INTEL, 6, 140, true, "gfni" },	/* Tiger Lake */
	{ X86_VENDOR_INTEL, 6, 102, false, "avx512" },	/* Cannon Lake */
	{ X86_VENDOR_INTEL, 6, 143, true, "gfni512" },	/* Sapphire Rapids */
	{ X86_VENDOR_INTEL, 6, 167, true, "gfni512" },	/* Rocket Lake */
	{ X86_VENDOR_INTEL, 19, 106, true, "gfni512" },	/* that model, of another family */
	{ X86_VENDOR_AMD, 6, 106, true, "gfni512" },	/* and of another vendor */
	{ X86_VENDOR_AMD, 25, 17, true, "gfni512" },	/* Zen 4 */
};

TEST(auto_avoids_512_bits_where_they_lower_the_clock)
{
	for (size_t i = 0; i < ARRAY_SIZE(cpus); i++) {
		boot_cpu_data = cpus[i];
		memset(states, 0, sizeof(states));
		kfec_impl_init();
		EXPECT_STREQ(cpus[i].best, kfec_impl_current()->name);

		ASSERT_EQ(0, kfec_impl_select("avx512", NULL));
		EXPECT_STREQ("avx512", kfec_impl_current()->name);
		ASSERT_EQ(0, kfec_impl_select("auto", NULL));
		EXPECT_STREQ(cpus[i].best, kfec_impl_current()->name);
	}
}
#else
TEST(auto_avoids_512_bits_where_they_lower_the_clock)
{
	SKIP(return, "this is not x86-64");
}
#endif

TEST_HARNESS_MAIN
