/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The places that a driver calls from. */
#ifndef KFEC_TEST_PLACES_H
#define KFEC_TEST_PLACES_H

#include "test.h"

/* UML has no FPU sections: its kernel may always use SIMD. */
#define HAVE_FPU_SECTIONS IS_ENABLED(CONFIG_X86)

struct errand {
	struct test *t;
	void (*run)(struct test *t, void *data);
	void *data;
};

/* Runs @errand in its place, and returns once that is done. */
typedef void (*place_fn)(const struct errand *errand);

void place_task(const struct errand *errand);
void place_irqs_off(const struct errand *errand);
void place_softirq(const struct errand *errand);
void place_hardirq(const struct errand *errand);

#if HAVE_FPU_SECTIONS
/* These two also fail the test if the section's vector registers change. */
void place_fpu_section(const struct errand *errand);
void place_hardirq_in_fpu_section(const struct errand *errand);
#endif

#endif /* KFEC_TEST_PLACES_H */
