// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Counters of work done, one set for each CPU. They are local64_t because a
 * writer may be interrupted by another, even from an NMI, which rules out the
 * sequence count of u64_stats_sync, and a 32-bit reader must see no torn value.
 */
#include <asm/local64.h>

#include "core/counters.h"

struct kfec_counters {
	local64_t value[2][KFEC_COUNTERS];
};

struct kfec_counters __percpu *kfec_counters_alloc(void)
{
	return alloc_percpu_gfp(struct kfec_counters, GFP_KERNEL_ACCOUNT);
}

void kfec_counters_add(struct kfec_counters __percpu *counters, enum kfec_direction direction,
		       const struct kfec_totals *counts, bool fallback)
{
	local64_t *value = get_cpu_ptr(counters)->value[direction];

	local64_add(counts->bytes_in, &value[KFEC_COUNTER_BYTES_IN]);
	local64_add(counts->bytes_out, &value[KFEC_COUNTER_BYTES_OUT]);
	local64_add(counts->blocks, &value[KFEC_COUNTER_BLOCKS]);
	local64_add(counts->corrected, &value[KFEC_COUNTER_CORRECTED]);
	local64_add(counts->failed, &value[KFEC_COUNTER_FAILED]);
	local64_add(counts->unverified, &value[KFEC_COUNTER_UNVERIFIED]);
	local64_add(fallback, &value[KFEC_COUNTER_FALLBACKS]);
	local64_add(counts->listed, &value[KFEC_COUNTER_LISTED]);
	put_cpu_ptr(counters);
}

void kfec_counters_read(struct kfec_counters __percpu *counters, enum kfec_direction direction,
			u64 sums[KFEC_COUNTERS])
{
	unsigned int cpu, i;

	memset(sums, 0, KFEC_COUNTERS * sizeof(*sums));
	for_each_possible_cpu(cpu) {
		local64_t *value = per_cpu_ptr(counters, cpu)->value[direction];

		for (i = 0; i < KFEC_COUNTERS; i++)
			sums[i] += local64_read(&value[i]);
	}
}
