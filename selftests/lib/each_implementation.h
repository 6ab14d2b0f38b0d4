/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* TEST_F(on, ...) runs once on each implementation, with a device open. */
#ifndef KFEC_SELFTESTS_EACH_IMPLEMENTATION_H
#define KFEC_SELFTESTS_EACH_IMPLEMENTATION_H

#include "guest.h"

FIXTURE(on) {
	struct family family;
	struct device device;
};

FIXTURE_VARIANT(on) {
	const char *name;
};

FIXTURE_VARIANT_ADD(on, scalar) { "scalar" };
FIXTURE_VARIANT_ADD(on, avx2) { "avx2" };

FIXTURE_SETUP(on)
{
	const struct family_entry *entry;

	family_open(&self->family);
	entry = family_find(&self->family, KFEC_CMD_IMPLEMENTATION_GET, variant->name);
	if (!entry || entry->state == KFEC_IMPLEMENTATION_UNSUPPORTED)
		SKIP(return, "this CPU lacks %s", variant->name);
	ASSERT_EQ(0, family_select(&self->family, variant->name));
	device_open(&self->device, CODE_A);
	ASSERT_STREQ(variant->name, self->device.code.implementation);
}

FIXTURE_TEARDOWN(on)
{
	family_tidy(&self->family);
}

#endif
