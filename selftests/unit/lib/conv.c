// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "conv.h"

struct bytes draw_data(size_t len, unsigned int kind)
{
	struct bytes data = bytes_random(&rng, len);
	size_t edge = rng_below(&rng, len), i;

	for (i = 0; i < len; i++) {
		const bool zero[DATA_KINDS] = { false, rng_below(&rng, 40), true, false, i > edge,
						i < edge };

		data.data[i] = kind == 3 ? 0xff : zero[kind] ? 0 : data.data[i];
	}
	return data;
}

size_t bit_errors(const u8 *a, const u8 *b, size_t len)
{
	size_t errors = 0;

	while (len--)
		errors += __builtin_popcount(a[len] ^ b[len]);
	return errors;
}

long correlation(const u8 *soft, const u8 *coded, size_t count)
{
	long sum = 0;

	while (count--)
		sum += bit_at(coded, count) ? (s8)soft[count] : -(s8)soft[count];
	return sum;
}

void write_spec(struct test_code *code)
{
	FILE *spec = fmemopen(code->spec, sizeof(code->spec), "w");

	fprintf(spec, "conv:k=%u,term=%s", code->k,
		code->tail_biting ? "tail-biting" : code->tail ? "zero" : "none");
	for (unsigned int i = 0; i < code->n; i++)
		fprintf(spec, "%s%o", i ? "/" : ",g=", code->generator[i]);
	for (unsigned int i = 0; i < code->n; i++)
		fprintf(spec, "%s%u", i ? "/" : ",invert=", code->invert[i]);
	for (unsigned int i = 0; i < code->n; i++)
		fprintf(spec, "%s%s", i ? "/" : ",puncture=", code->row[i]);
	if (code->len)
		fprintf(spec, ",len=%u", code->len);
	fputs(code->keys ?: "", spec);
	fclose(spec);
}

struct kfec_ctx *open_with(struct test_code *code, const char *keys)
{
	code->keys = keys;
	write_spec(code);
	return open_ctx(code->spec, usable_impl(0));
}

static void draw_pattern(struct test_code *code, bool punctured)
{
	unsigned int all = (1U << code->n) - 1, step, i;

	memset(code->row, 0, sizeof(code->row));
	code->period = punctured ? 1 + rng_below(&rng, rng_below(&rng, 4) ? 8 : 64) : 1;
	for (step = 0; step < code->period; step++) {
		unsigned int sent = punctured ? 1 + rng_below(&rng, all) : all;

		for (i = 0; i < code->n; i++)
			code->row[i][step] = sent >> i & 1 ? '1' : '0';
	}
}

void draw_generators(struct test_code *code, bool both_ends, bool punctured)
{
	unsigned int ends = both_ends ? 1U << (code->k - 1) | 1 : 0, i;

	do {
		for (i = 0; i < code->n; i++) {
			code->generator[i] = rng_below(&rng, 1U << code->k) | ends;
			code->invert[i] = rng_below(&rng, 2);
		}
		draw_pattern(code, punctured);
		write_spec(code);
	} while (!is_accepted(code->spec));
}

struct test_code draw_code(unsigned int round, unsigned int len)
{
	struct test_code code = { .k = 3 + round % 7, .n = 2 + round % 3, .len = len };

	code.tail = rng_below(&rng, 3) ? code.k - 1 : 0;
	draw_generators(&code, round & 1, round & 2);
	return code;
}

struct test_code draw_wide_code(unsigned int round, unsigned int len)
{
	struct test_code code = { .k = 3 + round % 13, .len = len };

	code.n = code.k > 9 ? 2 + rng_below(&rng, 5) : 5 + rng_below(&rng, 2);
	code.tail = rng_below(&rng, 2) ? code.k - 1 : 0;
	draw_generators(&code, round & 1, !rng_below(&rng, 3));
	return code;
}

struct bytes hostile_values(size_t len)
{
	static const s8 choices[][2] = { { -128, 127 }, { -128, -128 }, { 127, 127 }, { 0, 0 },
					 { -1, 1 }, { 0, -128 } };
	unsigned int kind = rng_below(&rng, ARRAY_SIZE(choices) + 3);
	struct bytes soft = bytes_random(&rng, len);

	while (kind < ARRAY_SIZE(choices) && len--)
		soft.data[len] = choices[kind][soft.data[len] & 1];
	return soft;
}

/* That of the likeliest of all frames of one or two bytes. */
static long best_correlation(struct kfec_ctx *ctx, struct bytes soft, size_t len)
{
	static struct run coded;
	long best = LONG_MIN;

	for (unsigned int value = 0; value < 1U << 8 * len; value++) {
		const u8 data[] = { value, value >> 8 };

		if (stream_run(&coded, ctx, KFEC_ENCODE, bytes_of(data, len), WHOLE) <= 0)
			abort();
		best = max(best, correlation(soft.data, coded.out.data, soft.len));
	}
	return best;
}

size_t wrong_signs(const u8 *soft, const u8 *coded, size_t count)
{
	size_t wrong = 0;

	while (count--)
		wrong += soft[count] && ((s8)soft[count] > 0) != bit_at(coded, count);
	return wrong;
}

bool is_sent(const struct test_code *code, size_t step, unsigned int generator)
{
	return code->row[generator][step % code->period] == '1';
}

size_t frame_bits(const struct test_code *code, size_t len)
{
	size_t bits = 0;

	for (size_t slot = 0; slot < (8 * len + code->tail) * code->n; slot++)
		bits += is_sent(code, slot / code->n, slot % code->n);
	return bits;
}

bool all_give(struct kfec_ctx *ctx, struct bytes soft, struct bytes expected, size_t piece,
	      size_t corrected)
{
	for (unsigned int nth = 0; usable_impl(nth); nth++) {
		ctx->pinned = usable_impl(nth);
		if (!bytes_equal(stream_exact(ctx, KFEC_DECODE, soft, piece), expected) ||
		    kfec_stream_totals(ctx)->corrected != corrected) {
			printf("# %s on %s\n", ctx->code->info.spec, usable_impl(nth)->name);
			return false;
		}
	}
	return true;
}

bool is_maximum_likelihood(const struct test_code *code, size_t len)
{
	SCOPED_CTX ctx = open_ctx(code->spec, usable_impl(0));
	struct bytes soft = hostile_values(frame_bits(code, len));
	struct bytes decoded = stream_exact(ctx, KFEC_DECODE, soft, WHOLE);
	struct bytes coded = stream_exact(ctx, KFEC_ENCODE, decoded, WHOLE);

	if (decoded.len == len &&
	    correlation(soft.data, coded.data, soft.len) == best_correlation(ctx, soft, len))
		return all_give(ctx, soft, decoded, WHOLE,
				wrong_signs(soft.data, coded.data, soft.len));
	printf("# %s: another frame is likelier\n", code->spec);
	return false;
}
