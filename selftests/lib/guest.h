/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The harness for tests in the guest. */
#ifndef KFEC_SELFTESTS_GUEST_H
#define KFEC_SELFTESTS_GUEST_H

#include <errno.h>
#include <sys/ioctl.h>

#include <kselftest_harness.h>

#include "device.h"
#include "family.h"
#include "seed.h"

#define NOBODY	65534

/* The family, and the device with CODE_A. A test's profiles and settings are undone. */
FIXTURE(kfec) {
	struct family family;
	struct device device;
};

FIXTURE_SETUP(kfec)
{
	family_open(&self->family);
	device_open(&self->device, CODE_A);
}

FIXTURE_TEARDOWN(kfec)
{
	family_tidy(&self->family);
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

/* The call must fail with @err, and its message must mention @cause. */
#define EXPECT_REFUSED(file, cmd, request, err, cause) do {		\
	struct device *refuser = (file);				\
									\
	EXPECT_EQ(err, device_call(refuser, cmd, request));		\
	EXPECT_MENTIONS(refuser->error.text, cause);			\
} while (0)

#define EXPECT_SPEC_REFUSED(file, text, err, cause) \
	EXPECT_REFUSED(file, KFEC_IOC_SET_CODE, &(struct kfec_req_code){ .spec = ADDRESS(text) }, \
		       err, cause)

/* From the processor itself, to hold the module's choice against. */
static inline const char *best_for_this_cpu(void)
{
#if defined(__x86_64__) || defined(__i386)
	bool wide = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");

	/* These lower their clock for 512 bits. UML, which has /proc/exitcode, cannot tell. */
	if (access("/proc/exitcode", F_OK) &&
	    (__builtin_cpu_is("skylake-avx512") || __builtin_cpu_is("cascadelake") ||
	     __builtin_cpu_is("cooperlake") || __builtin_cpu_is("icelake-client") ||
	     __builtin_cpu_is("icelake-server") || __builtin_cpu_is("tigerlake")))
		wide = false;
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
