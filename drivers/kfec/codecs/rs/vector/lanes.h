/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Words that each sit in one lane: the factors are constants, the vectors data. */
#ifndef KFEC_RS_VECTOR_LANES_H
#define KFEC_RS_VECTOR_LANES_H

/* Bytes in half a vector, which unpacking never leaves. */
#define HALF	(KFEC_VEC_BYTES / 2)

/* Two vectors, at @first and @second, of @count outputs from @out on. */
static __always_inline void multiply_pair(const struct kfec_gf *gf,
					  const struct kfec_rs_product *product, unsigned int out,
					  size_t first, size_t second, const unsigned int count)
{
	const u8 *factors = product->factors + out;
	struct vec_pair sums[GROUP] = {};
	unsigned int i, j;

	for (i = 0; i < product->n_in; i++, factors += product->n_out) {
		const u8 *in = product->in[i] + product->in_offset;
		struct pair_operand operand = pair_load(in + first, in + second);

#pragma GCC unroll 8
		for (j = 0; j < count; j++)
			pair_add(&sums[j], gf, factors[j], operand);
	}

#pragma GCC unroll 8
	for (j = 0; j < count; j++) {
		u8 *to = product->out[out + j] + product->out_offset;

		pair_store(to + first, to + second, sums[j]);
	}
}

/* The last vector overlaps the one before it, so there is no scalar tail. */
static void multiply(const struct kfec_gf *gf, const struct kfec_rs_product *product)
{
	const unsigned int last = product->width - KFEC_VEC_BYTES;
	unsigned int at, out, first, second;

	for (at = 0; at < product->width; at += 2 * KFEC_VEC_BYTES) {
		first = min(at, last);
		second = min(at + KFEC_VEC_BYTES, last);

		for (out = 0; out + GROUP <= product->n_out; out += GROUP)
			multiply_pair(gf, product, out, first, second, GROUP);
		if (GROUP > 4 && product->n_out & 4) {
			multiply_pair(gf, product, out, first, second, 4);
			out += 4;
		}
		if (product->n_out & 2) {
			multiply_pair(gf, product, out, first, second, 2);
			out += 2;
		}
		if (product->n_out & 1)
			multiply_pair(gf, product, out, first, second, 1);
	}
}

/* Where the last vector overlaps, the bytes are equal by then and count once. */
static unsigned int overwrite(u8 *to, const u8 *from, unsigned int len)
{
	unsigned int done, at, changed = 0;

	for (done = 0; done < len; done += KFEC_VEC_BYTES) {
		at = min(done, len - KFEC_VEC_BYTES);
		changed += vec_count_different(vec_load(to + at), vec_load(from + at));
		vec_store(to + at, vec_load(from + at));
	}
	return changed;
}

static __always_inline u32 equal_lanes(u8 *const *buffers, unsigned int position,
				       unsigned int period, size_t at)
{
	return vec_equal(vec_load(buffers[position] + at),
			 vec_load(buffers[position - period] + at));
}

/* From the end, since parity looks random even where the data is sparse. */
static unsigned int mark_periodic(u8 *causes, u8 *const *buffers, unsigned int n,
				  unsigned int period, size_t first, unsigned int width)
{
	unsigned int done, lane, position, marked = 0;
	u32 lanes;

	for (done = 0; done < width; done += KFEC_VEC_BYTES) {
		lane = min(done, width - KFEC_VEC_BYTES);
		/* One test leaves some lane by chance in one vector of eight, and two seldom do. */
		lanes = equal_lanes(buffers, n - 1, period, first + lane) &
			equal_lanes(buffers, period, period, first + lane);
		if (likely(!lanes))
			continue;

		lanes &= vec_equal(vec_load(causes + lane), vec_repeat(0));
		for (position = n - 2; lanes && position > period; position--)
			lanes &= equal_lanes(buffers, position, period, first + lane);
		for (; lanes; lanes &= lanes - 1, marked++)
			causes[lane + __builtin_ctz(lanes)] = KFEC_CAUSE_STUCK;
	}
	return marked;
}

/* Moves each byte's place in a square round by one bit, so four of these transpose it. */
static __always_inline void riffle(struct vec *to, const struct vec *from)
{
	unsigned int i;

#pragma GCC unroll 8
	for (i = 0; i < HALF / 2; i++) {
		to[2 * i] = vec_zip_low(from[i], from[i + HALF / 2]);
		to[2 * i + 1] = vec_zip_high(from[i], from[i + HALF / 2]);
	}
}

/* KFEC_VEC_BYTES lines of HALF bytes: a square in each half of the vectors. */
static void transpose_block(u8 *to, size_t to_stride, const u8 *from, size_t from_stride)
{
	struct vec even[HALF], odd[HALF];
	unsigned int i;

#pragma GCC unroll 16
	for (i = 0; i < HALF; i++, from += from_stride)
		even[i] = vec_load_halves(from, from + HALF * from_stride);
	riffle(odd, even);
	riffle(even, odd);
	riffle(odd, even);
	riffle(even, odd);
#pragma GCC unroll 16
	for (i = 0; i < HALF; i++, to += to_stride)
		vec_store(to, even[i]);
}

/* The last blocks overlap those before them. */
static bool transpose(u8 *to, size_t to_stride, const u8 *from, size_t from_stride,
		      unsigned int lines, unsigned int len)
{
	unsigned int line, byte, y, x;

	if (lines < KFEC_VEC_BYTES || len < HALF)
		return false;

	for (line = 0; line < lines; line += KFEC_VEC_BYTES) {
		y = min(line, lines - KFEC_VEC_BYTES);
		for (byte = 0; byte < len; byte += HALF) {
			x = min(byte, len - HALF);
			transpose_block(to + x * to_stride + y, to_stride,
					from + y * from_stride + x, from_stride);
		}
	}
	return true;
}

#endif /* KFEC_RS_VECTOR_LANES_H */
