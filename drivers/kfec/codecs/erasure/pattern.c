// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Choosing the sources and targets of a block, and finding their weights. */
#include <linux/string.h>

#include "codecs/erasure/erasure.h"

/* The order of the field, as a constant so that no division is needed. */
#define ORDER	(KFEC_ERASURE_SHARDS - 1)

void kfec_erasure_fill_multipliers(struct kfec_erasure *code)
{
	const unsigned int n = code->data + code->repair;
	u8 x[KFEC_ERASURE_SHARDS];
	unsigned int i;

	for (i = 0; i < n; i++)
		x[i] = i;
	for (i = 0; i < n; i++)
		code->multipliers[i] = ORDER - kfec_gf_log_product(&code->gf, i, x, n) % ORDER;
}

/* At most @code->repair are @lost. False, at no cost, if @pattern was for them already. */
bool kfec_erasure_pattern_set(const struct kfec_erasure *code, struct kfec_erasure_pattern *pattern,
			      const struct kfec_erasure_set *lost)
{
	const unsigned int data = code->data, repair = code->repair;
	u8 *x = pattern->x, *weights = pattern->weights;
	unsigned int shard, i, sources = 0, targets = data;

	if (pattern->targets.count && !memcmp(&pattern->lost, lost, sizeof(*lost)))
		return false;

	for (shard = 0; sources < data; shard++)
		x[kfec_erasure_set_has(lost, shard) ? targets++ : sources++] = shard;
	for (i = shard; i < data + repair; i++)
		if (kfec_erasure_set_has(lost, i))
			x[targets++] = i;
	for (i = shard; i < data + repair; i++)
		if (!kfec_erasure_set_has(lost, i))
			x[targets++] = i;

	for (i = 0; i < data + repair; i++)
		weights[i] = (code->multipliers[x[i]] +
			      kfec_gf_log_product(&code->gf, x[i], x + data, repair)) % ORDER;

	pattern->lost = *lost;
	pattern->sources = (struct kfec_gf_points){ x, weights, data };
	pattern->targets = (struct kfec_gf_points){ x + data, weights + data, repair };
	pattern->has_factors = false;
	return true;
}
