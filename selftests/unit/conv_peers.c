// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The encoder and the decoder beside libosmocore's and libfec's. */
#include "conv.h"

#include <fec.h>
#include <osmocom/core/conv.h>
#include <kselftest_harness.h>

#define OSMO_LEN_MAX	120
#define OSMO_SLOTS_MAX	(6 * (8 * OSMO_LEN_MAX + 8))

struct osmo {
	struct osmo_conv_code code;
	u8 output[256][2];
	u8 state[256][2];
	int puncture[OSMO_SLOTS_MAX + 1];
};

static unsigned int reversed(unsigned int bits, unsigned int count)
{
	unsigned int result = 0;

	for (unsigned int i = 0; i < count; i++)
		result = 2 * result + (bits >> i & 1);
	return result;
}

/* The peer's tail-biting needs states with the newest bit lowest. */
static void osmo_describe(struct osmo *osmo, const struct test_code *code, size_t len)
{
	unsigned int states = 1U << (code->k - 1), gaps = 0, reg, i;

	for (reg = 0; reg < 2 * states; reg++) {
		unsigned int taps = reversed(reg, code->k), output = 0;

		for (i = 0; i < code->n; i++)
			output = output << 1 |
				 (__builtin_parity(taps & code->generator[i]) ^ code->invert[i]);
		osmo->output[reg / 2][reg % 2] = output;
		osmo->state[reg / 2][reg % 2] = reg % states;
	}
	for (i = 0; i < (8 * len + code->tail) * code->n; i++)
		if (!is_sent(code, i / code->n, i % code->n))
			osmo->puncture[gaps++] = i;
	osmo->puncture[gaps] = -1;
	osmo->code = (struct osmo_conv_code){
		.N = code->n,
		.K = code->k,
		.len = 8 * len,
		.term = code->tail_biting ? CONV_TERM_TAIL_BITING :
			code->tail ? CONV_TERM_FLUSH : CONV_TERM_TRUNCATION,
		.next_output = osmo->output,
		.next_state = osmo->state,
		.puncture = osmo->puncture,
	};
}

static struct bytes pack(const ubit_t *bits, size_t count)
{
	struct bytes packed = bytes_new(DIV_ROUND_UP(count, 8));

	osmo_ubit2pbit(packed.data, bits, count);
	return packed;
}

static struct bytes osmo_encode(const struct osmo *osmo, struct bytes data)
{
	ubit_t in[8 * OSMO_LEN_MAX], out[OSMO_SLOTS_MAX];

	osmo_pbit2ubit(in, data.data, 8 * data.len);
	return pack(out, osmo_conv_encode(&osmo->code, in, out));
}

/* The low-level calls, since osmo_conv_decode() has fast paths for some codes only. */
static struct bytes osmo_decode(const struct osmo *osmo, struct bytes soft)
{
	bool flush = osmo->code.term == CONV_TERM_FLUSH;
	struct osmo_conv_decoder decoder;
	sbit_t in[OSMO_SLOTS_MAX];
	ubit_t out[8 * OSMO_LEN_MAX];
	size_t i;

	for (i = 0; i < soft.len; i++)
		in[i] = -max((int)(s8)soft.data[i], -127);
	osmo_conv_decode_init(&decoder, &osmo->code, 0, 0);
	i = osmo_conv_decode_scan(&decoder, in, osmo->code.len);
	if (flush)
		osmo_conv_decode_flush(&decoder, in + i);
	osmo_conv_decode_get_output(&decoder, out, flush, flush ? 0 : -1);
	osmo_conv_decode_deinit(&decoder);
	return pack(out, osmo->code.len);
}

/* The peer rounds its metrics, so where the two differ ours must be the likelier. */
TEST(random_codes_agree_with_libosmocore)
{
	unsigned int round, same = 0;
	static struct osmo osmo;

	for (round = 0; round < 2 * CODE_KINDS; round++) {
		struct test_code code = draw_code(round, 0);
		SCOPED_CTX ctx = open_ctx(code.spec, usable_impl(0));
		struct bytes data = bytes_random(&rng, 1 + rng_below(&rng, OSMO_LEN_MAX));
		struct bytes coded = stream_exact(ctx, KFEC_ENCODE, data, WHOLE);
		struct bytes soft = transmit(coded, 50, 0.6);
		struct bytes decoded = stream_exact(ctx, KFEC_DECODE, soft, WHOLE);
		struct bytes recoded = stream_exact(ctx, KFEC_ENCODE, decoded, WHOLE);
		struct bytes peer_decoded, peer_recoded;

		osmo_describe(&osmo, &code, data.len);
		peer_decoded = osmo_decode(&osmo, soft);
		peer_recoded = osmo_encode(&osmo, peer_decoded);
		ASSERT_TRUE(bytes_equal(coded, osmo_encode(&osmo, data)))
			TH_LOG("%s", code.spec);
		EXPECT_GE(correlation(soft.data, recoded.data, soft.len),
			  correlation(soft.data, peer_recoded.data, soft.len))
			TH_LOG("%s", code.spec);
		same += bytes_equal(decoded, peer_decoded);
	}
	EXPECT_GT(same, round * 3 / 4);
}

/* The peer's states are bytes, so it stops at k = 9. */
TEST(many_generators_and_tail_biting_encode_as_in_libosmocore)
{
	static struct osmo osmo;

	for (unsigned int round = 0; round < 70; round++) {
		struct test_code code = { .k = 3 + round % 7, .n = 2 + round % 5 };
		struct bytes data = bytes_random(&rng, 2 + rng_below(&rng, 50));

		code.tail_biting = round & 1;
		code.tail = code.tail_biting ? 0 : code.k - 1;
		code.len = data.len;
		draw_generators(&code, round & 2, round & 4);
		osmo_describe(&osmo, &code, data.len);
		EXPECT_TRUE(bytes_equal(stream_encode(code.spec, data, WHOLE),
					osmo_encode(&osmo, data)))
			TH_LOG("%s", code.spec);
	}
}

static const struct libfec {
	unsigned int k;
	unsigned int n;
	void *(*create)(int bits);
	void (*set_generators)(int *generators);
	int (*update)(void *decoder, unsigned char *symbols, int steps);
	int (*chainback)(void *decoder, unsigned char *data, unsigned int bits, unsigned int end);
	void (*destroy)(void *decoder);
} libfec[] = {
	{ 7, 2, create_viterbi27, set_viterbi27_polynomial, update_viterbi27_blk,
	  chainback_viterbi27, delete_viterbi27 },
	{ 9, 2, create_viterbi29, set_viterbi29_polynomial, update_viterbi29_blk,
	  chainback_viterbi29, delete_viterbi29 },
	{ 9, 3, create_viterbi39, set_viterbi39_polynomial, update_viterbi39_blk,
	  chainback_viterbi39, delete_viterbi39 },
};

static const struct libfec libfec_615 = {
	15, 6, create_viterbi615, set_viterbi615_polynomial, update_viterbi615_blk,
	chainback_viterbi615, delete_viterbi615
};

/* libfec writes a generator backwards, and negates it for inversion. */
static int libfec_generator(const struct test_code *code, unsigned int which)
{
	int generator = reversed(code->generator[which], code->k);

	return code->invert[which] ? -generator : generator;
}

/* One traceback over the whole frame, so it shows what our windows cost. */
static struct bytes libfec_decode(const struct libfec *peer, const struct test_code *code,
				  struct bytes soft, size_t len)
{
	size_t steps = 8 * len + code->tail, used = 0;
	struct bytes symbols = bytes_new(steps * code->n);
	struct bytes data = bytes_new(len);
	int generators[6];
	void *decoder;

	/* On i386 its SSE2 decoder for k=9 at rate 1/3 fails with these generators. */
	Cpu_mode = PORT;
	decoder = peer->create(8 * len);
	for (size_t i = 0; i < code->n; i++)
		generators[i] = libfec_generator(code, i);
	memset(symbols.data, 128, symbols.len);
	for (size_t i = 0; i < symbols.len; i++)
		if (is_sent(code, i / code->n, i % code->n))
			symbols.data[i] ^= soft.data[used++];
	peer->set_generators(generators);
	peer->update(decoder, symbols.data, steps);
	peer->chainback(decoder, data.data, 8 * len, 0);
	peer->destroy(decoder);
	return data;
}

struct errors {
	size_t ours;
	size_t peer;
};

static struct errors count_errors(const struct libfec *peer, const struct test_code *code,
				  size_t len, double db, double amplitude)
{
	SCOPED_CTX ctx = open_ctx(code->spec, usable_impl(0));
	struct bytes data = bytes_random(&rng, len);
	struct bytes coded = stream_exact(ctx, KFEC_ENCODE, data, WHOLE);
	double sigma = channel_sigma(db, (double)len / (double)coded.len);
	struct bytes soft = transmit(coded, amplitude, sigma);
	struct bytes ours = stream_exact(ctx, KFEC_DECODE, soft, WHOLE);
	struct bytes theirs = libfec_decode(peer, code, soft, len);

	return (struct errors){ bit_errors(ours.data, data.data, len),
				bit_errors(theirs.data, data.data, len) };
}

TEST(random_codes_agree_with_libfec)
{
	struct errors sum = {};

	for (unsigned int round = 0; round < 60; round++) {
		const struct libfec *peer = &libfec[round % ARRAY_SIZE(libfec)];
		struct test_code code = { .k = peer->k, .n = peer->n, .tail = peer->k - 1 };
		struct errors errors;

		draw_generators(&code, true, round & 1);
		errors = count_errors(peer, &code, 300, 12, 64);
		EXPECT_EQ(0, errors.ours + errors.peer)
			TH_LOG("%s", code.spec);
		errors = count_errors(peer, &code, 1000, 2, 32);
		sum.ours += errors.ours;
		sum.peer += errors.peer;
	}
	EXPECT_GT(sum.peer, 1000);
	EXPECT_LE(sum.ours, sum.peer * 11 / 10);
}

TEST(the_cassini_code_agrees_with_libfec)
{
	struct test_code code = {
		.k = 15, .n = 6, .tail = 14, .period = 1,
		.generator = { 046321, 051271, 070535, 063667, 073277, 076513 },
		.row = { "1", "1", "1", "1", "1", "1" },
	};
	struct errors errors;

	write_spec(&code);
	errors = count_errors(&libfec_615, &code, 160, 3, 24);
	EXPECT_EQ(0, errors.ours + errors.peer);
	errors = count_errors(&libfec_615, &code, 400, -0.5, 16);
	TH_LOG("%zu wrong bits, libfec %zu", errors.ours, errors.peer);
	EXPECT_GT(errors.peer, 20);
	EXPECT_LE(errors.ours, errors.peer * 11 / 10 + 20);
}

TEST(error_rate_is_within_a_tenth_of_libfec)
{
	static const struct {
		const char *rows[2];
		double db;
		double amplitude;
		size_t len;
	} points[] = {
		{ { "1", "1" }, 2, 32, 50000 },
		{ { "1", "1" }, 3, 32, 200000 },
		{ { "1", "1" }, 4, 32, 600000 },
		{ { "1", "1" }, 2, 4, 50000 },
		{ { "1", "1" }, 2, 128, 50000 },
		{ { "10", "11" }, 2.5, 40, 50000 },
		{ { "101", "110" }, 3, 48, 50000 },
		{ { "10101", "11010" }, 3.5, 56, 50000 },
		{ { "1000101", "1111010" }, 4, 64, 200000 },
	};
	struct test_code code = { .k = 7, .n = 2, .tail = 6, .generator = { 0171, 0133 } };
	struct errors errors;

	for (unsigned int i = 0; i < ARRAY_SIZE(points); i++) {
		code.period = snprintf(code.row[0], sizeof(code.row[0]), "%s", points[i].rows[0]);
		snprintf(code.row[1], sizeof(code.row[1]), "%s", points[i].rows[1]);
		write_spec(&code);
		errors = count_errors(&libfec[0], &code, points[i].len, points[i].db,
				      points[i].amplitude);
		TH_LOG("%s/%s, %.1f dB, amplitude %.0f: %zu wrong bits, libfec %zu", code.row[0],
		       code.row[1], points[i].db, points[i].amplitude, errors.ours, errors.peer);
		EXPECT_GT(errors.peer, 5);
		/* One more burst must not fail a point that has only a few. */
		EXPECT_LE(errors.ours, max(errors.peer * 11 / 10, errors.peer + 20));
	}
}

TEST_HARNESS_MAIN
