/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The harness for tests in the guest. */
#ifndef KFEC_SELFTESTS_GUEST_H
#define KFEC_SELFTESTS_GUEST_H

#include <errno.h>
#include <sys/ioctl.h>

#include <kselftest_harness.h>

#include "device.h"
#include "family.h"

#define EXPECT_MENTIONS(text, part) \
	expect_mentions(_metadata, __LINE__, text, part)

static inline void expect_mentions(struct __test_metadata *_metadata, int line, const char *text,
				   const char *part)
{
	bool found = strstr(text, part);

	EXPECT_TRUE(found)
		TH_LOG("line %d: '%s' does not mention '%s'", line, text, part);
}

#endif
