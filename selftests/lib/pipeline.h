/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A fixture with more workers than a guest has CPUs, so that slices end out of order. */
#ifndef KFEC_SELFTESTS_PIPELINE_H
#define KFEC_SELFTESTS_PIPELINE_H

#include "guest.h"

FIXTURE(pipeline) {
	struct family family;
	struct device device;
	struct rng rng;
};

FIXTURE_SETUP(pipeline)
{
	family_open(&self->family);
	ASSERT_EQ(0, family_set_workers(&self->family, 4));
	device_open(&self->device, "rs");
	rng_init(&self->rng, 4);
}

FIXTURE_TEARDOWN(pipeline)
{
	family_tidy(&self->family);
}

#endif
