/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The harness for tests in the guest. */
#ifndef KFEC_SELFTESTS_GUEST_H
#define KFEC_SELFTESTS_GUEST_H

#include <errno.h>
#include <sys/ioctl.h>

#include <kselftest_harness.h>

#include "device.h"
#include "family.h"

/* Only a test with a fixture can have a time limit of its own. */
FIXTURE(none) {
	int unused;
};

FIXTURE_SETUP(none)
{
}

FIXTURE_TEARDOWN(none)
{
}

#define EXPECT_MENTIONS(text, part) \
	expect_mentions(_metadata, __LINE__, text, part)

static inline void expect_mentions(struct __test_metadata *_metadata, int line, const char *text,
				   const char *part)
{
	bool found = strstr(text, part);

	EXPECT_TRUE(found)
		TH_LOG("line %d: '%s' does not mention '%s'", line, text, part);
}

/* From the processor itself, to hold the module's choice against. */
static inline const char *best_for_this_cpu(void)
{
#if defined(__x86_64__) || defined(__i386)
	bool wide = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");

	if (!__builtin_cpu_supports("avx2"))
		return "scalar";
	if (__builtin_cpu_supports("gfni"))
		return wide ? "gfni512" : "gfni";
	return wide ? "avx512" : "avx2";
#elif defined(__aarch64__)
	return "neon";
#else
	return "scalar";
#endif
}

#endif
