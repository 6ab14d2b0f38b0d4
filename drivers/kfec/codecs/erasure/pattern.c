// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Choosing the sources and targets of a block, and finding their weights.
 *
 * For this code w(z) is 1 over the product of z + s over the sources. Addition is xor, so its
 * logarithm is a dyadic convolution, which the Walsh-Hadamard transform does in n log n.
 */
#include <linux/string.h>

#include "codecs/erasure/erasure.h"

/* The order of the field, as a constant so that no division is needed. */
#define ORDER	(KFEC_ERASURE_SHARDS - 1)

static void walsh_hadamard(s32 *values, unsigned int count)
{
	unsigned int half, first, i;
	s32 a, b;

	for (half = 1; half < count; half *= 2) {
		for (first = 0; first < count; first += 2 * half) {
			for (i = first; i < first + half; i++) {
				a = values[i];
				b = values[i + half];
				values[i] = a + b;
				values[i + half] = a - b;
			}
		}
	}
}

static u8 reduce(s32 log)
{
	log %= ORDER;
	return log < 0 ? log + ORDER : log;
}

void kfec_erasure_fill_spectrum(struct kfec_erasure *code)
{
	/* Modulo 255, 256 is 1. */
	const s32 inverse_size = KFEC_ERASURE_SHARDS / code->points;
	unsigned int i;

	for (i = 0; i < code->points; i++)
		code->spectrum[i] = kfec_gf_log(&code->gf, i);
	walsh_hadamard(code->spectrum, code->points);
	for (i = 0; i < code->points; i++)
		code->spectrum[i] = reduce(-inverse_size * code->spectrum[i]);
}

/* No sum reaches 2^24: it has at most 256 terms, each below 256 * 255. */
static void weigh(const struct kfec_erasure *code, struct kfec_erasure_pattern *pattern)
{
	const unsigned int points = code->points, data = code->data, n = data + code->repair;
	s32 *sums = pattern->sums;
	unsigned int i;

	memset(sums, 0, points * sizeof(*sums));
	for (i = 0; i < data; i++)
		sums[pattern->x[i]] = 1;
	walsh_hadamard(sums, points);
	for (i = 0; i < points; i++)
		sums[i] *= code->spectrum[i];
	walsh_hadamard(sums, points);
	for (i = 0; i < n; i++)
		pattern->weights[i] = reduce(sums[pattern->x[i]]);
}

/* At most @code->repair are @lost. Costs nothing if @pattern is for them already. */
void kfec_erasure_pattern_set(const struct kfec_erasure *code, struct kfec_erasure_pattern *pattern,
			      const struct kfec_erasure_set *lost)
{
	const unsigned int data = code->data, n = data + code->repair;
	u8 *x = pattern->x, *weights = pattern->weights;
	unsigned int shard, targets = data, next = data;

	if (pattern->targets.count && !memcmp(&pattern->lost, lost, sizeof(*lost)))
		return;

	for (shard = 0; shard < n; shard++)
		if (kfec_erasure_set_has(lost, shard))
			x[targets++] = shard;
	for (shard = 0; shard < data; shard++) {
		x[shard] = shard;
		if (!kfec_erasure_set_has(lost, shard))
			continue;
		while (kfec_erasure_set_has(lost, next))
			next++;
		x[shard] = next++;
	}
	for (; next < n; next++)
		if (!kfec_erasure_set_has(lost, next))
			x[targets++] = next;
	weigh(code, pattern);

	pattern->lost = *lost;
	pattern->sources = (struct kfec_gf_points){ x, weights, data };
	pattern->targets = (struct kfec_gf_points){ x + data, weights + data, code->repair };
	pattern->has_factors = false;

	/* Unless the targets keep to one half of the points, no part of the FFT can be skipped. */
	pattern->tables = &code->tables;
	if (code->scattered.points && (x[data] ^ x[n - 1]) >= code->points / 2)
		pattern->tables = &code->scattered;
}
