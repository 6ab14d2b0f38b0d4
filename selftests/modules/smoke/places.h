/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The places that a driver calls from. kfec_test.ko lends them to the KUnit suites. */
#ifndef KFEC_TEST_PLACES_H
#define KFEC_TEST_PLACES_H

#include <linux/types.h>

enum place {
	PLACE_TASK,
	PLACE_IRQS_OFF,
	PLACE_SOFTIRQ,
	PLACE_HARDIRQ,
	PLACE_FPU_SECTION,
	PLACE_HARDIRQ_IN_FPU_SECTION,
	N_PLACES
};

extern const char *const kfec_test_place_names[N_PLACES];

/* Only x86 has FPU sections here. UML's kernel may always use SIMD. */
static inline bool place_exists(enum place place)
{
	return place < (IS_ENABLED(CONFIG_X86) ? N_PLACES : PLACE_FPU_SECTION);
}

/*
 * Runs @errand in @place, and gives its result once it is done; or -ENOTRECOVERABLE,
 * with the reason in the log, if the place was the wrong one or did not stay intact.
 */
int kfec_test_run_in(enum place place, int (*errand)(void *data), void *data);

#endif /* KFEC_TEST_PLACES_H */
