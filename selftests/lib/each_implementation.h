/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* TEST_F(on, ...) runs on the scalar and the best implementation, with a device open. */
#ifndef KFEC_SELFTESTS_EACH_IMPLEMENTATION_H
#define KFEC_SELFTESTS_EACH_IMPLEMENTATION_H

#include "guest.h"

FIXTURE(on) {
	struct family family;
	struct device device;
	const char *implementation;
};

FIXTURE_VARIANT(on) {
	bool simd;
};

FIXTURE_VARIANT_ADD(on, scalar) { false };
FIXTURE_VARIANT_ADD(on, best) { true };

FIXTURE_SETUP(on)
{
	const char *name = variant->simd ? best_for_this_cpu() : "scalar";

	self->implementation = name;
	family_open(&self->family);
	if (variant->simd && !strcmp(name, "scalar"))
		SKIP(return, "this CPU has one implementation");
	ASSERT_EQ(0, family_select(&self->family, name));
	device_open(&self->device, CODE_A);
	ASSERT_STREQ(name, self->device.code.implementation);
}

FIXTURE_TEARDOWN(on)
{
	family_tidy(&self->family);
}

#endif
