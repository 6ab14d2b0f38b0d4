/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_COUNTERS_H
#define KFEC_CORE_COUNTERS_H

#include <linux/percpu.h>

#include "codec.h"

enum kfec_counter {
	KFEC_COUNTER_BYTES_IN,
	KFEC_COUNTER_BYTES_OUT,
	KFEC_COUNTER_BLOCKS,
	KFEC_COUNTER_CORRECTED,
	KFEC_COUNTER_FAILED,
	KFEC_COUNTER_UNVERIFIED,
	KFEC_COUNTER_FALLBACKS,
	KFEC_COUNTER_LISTED,
	KFEC_COUNTERS
};

/* Free with free_percpu(). */
struct kfec_counters __percpu *kfec_counters_alloc(void);

void kfec_counters_add(struct kfec_counters __percpu *counters, enum kfec_direction direction,
		       const struct kfec_totals *counts, bool fallback);
void kfec_counters_read(struct kfec_counters __percpu *counters, enum kfec_direction direction,
			u64 sums[KFEC_COUNTERS]);

#endif /* KFEC_CORE_COUNTERS_H */
