// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Batches of words and bare syndromes, against rslib, over random codes. */
#include "sample.h"

#define ROUNDS		45
#define BATCH_MAX	40

struct batch {
	struct sample samples[BATCH_MAX];
	struct kfec_word words[BATCH_MAX];
	struct sample_symbols decoded[BATCH_MAX];
	unsigned int count;
};

/* Uniform batches and mixed ones may take different paths, so make both. */
static struct batch *make_batch(struct kunit *test, const struct sample_code *code)
{
	struct batch *batch = test_alloc(test, sizeof(*batch));
	bool mixed = test_random(0, 2);
	unsigned int i;

	batch->count = test_random(1, test_random(0, 3) ? 8 : BATCH_MAX);
	for (i = 0; i < batch->count; i++) {
		unsigned int len = mixed ? test_random(1, code->k) : code->k;
		u16 top = (1 << code->bits) - 1, masks[] = { 0, top, test_random(0, top) };

		sample_make(test, code, &batch->samples[i], len,
			    mixed ? masks[test_random(0, 2)] : 0);
	}
	return batch;
}

static int decode_batch(const struct sample_code *code, struct batch *batch)
{
	unsigned int i;

	for (i = 0; i < batch->count; i++) {
		batch->decoded[i] = batch->samples[i].received;
		batch->words[i] = sample_word(code, &batch->samples[i], &batch->decoded[i]);
	}
	return kfec_decode(code->ctx, batch->words, batch->count);
}

static void check_parity(struct kunit *test, const struct sample_code *code)
{
	struct batch *batch = make_batch(test, code);
	unsigned int i;

	for (i = 0; i < batch->count; i++) {
		struct sample *sample = &batch->samples[i];

		KUNIT_ASSERT_TRUE(test, rslib_is_codeword(code, sample, &sample->sent));
		sample_xor(code, &sample->received, sample->len, 1);
		batch->words[i] = sample_word(code, sample, &sample->received);
	}
	KUNIT_ASSERT_EQ(test, kfec_encode(code->ctx, batch->words, batch->count), 0);
	for (i = 0; i < batch->count; i++) {
		KUNIT_ASSERT_EQ(test, batch->words[i].status, 0);
		assert_same(test, &batch->samples[i].received, &batch->samples[i].sent);
	}
}

static void check_repair(struct kunit *test, const struct sample_code *code)
{
	struct batch *batch = make_batch(test, code);
	u16 theirs[SAMPLE_ROOTS_MAX];
	unsigned int i;

	for (i = 0; i < batch->count; i++)
		sample_damage_within_capacity(code, &batch->samples[i]);
	KUNIT_ASSERT_EQ(test, decode_batch(code, batch), 0);

	for (i = 0; i < batch->count; i++) {
		struct sample *sample = &batch->samples[i];
		size_t size = sample->n_changed * sizeof(u16);

		KUNIT_ASSERT_EQ(test, batch->words[i].status, sample->n_changed);
		assert_same(test, &batch->decoded[i], &sample->sent);
		KUNIT_ASSERT_MEMEQ(test, sample->positions, sample->changed, size);
		KUNIT_ASSERT_EQ(test, rslib_locate(code, sample, theirs), batch->words[i].status);
		KUNIT_ASSERT_MEMEQ(test, sample->positions, theirs, size);
	}
}

static bool is_erased(const struct sample *sample, unsigned int position)
{
	unsigned int i;

	for (i = 0; i < sample->n_erasures; i++)
		if (sample->erasures[i] == position)
			return true;
	return false;
}

/* Past capacity, success is right only for another codeword that is within it. */
static void check_success(struct kunit *test, const struct sample_code *code,
			  const struct sample *sample, struct sample_symbols *decoded, int status)
{
	unsigned int changed = 0, errors = 0, i;

	for (i = 0; i < sample->len + code->roots; i++) {
		if (sample_get(code, decoded, i) == sample_get(code, &sample->received, i))
			continue;
		changed++;
		errors += !is_erased(sample, i);
	}
	KUNIT_ASSERT_TRUE(test, rslib_is_codeword(code, sample, decoded));
	KUNIT_ASSERT_LE(test, 2 * errors + sample->n_erasures, code->roots);
	KUNIT_ASSERT_EQ(test, status, changed);
}

static void check_overload(struct kunit *test, const struct sample_code *code)
{
	struct batch *batch = make_batch(test, code);
	int result, want = 0;
	unsigned int i;

	for (i = 0; i < batch->count; i++) {
		unsigned int n_erasures = test_random(0, code->roots + 1);
		unsigned int n_errors = (code->roots + 2 - n_erasures) / 2;

		sample_damage(code, &batch->samples[i], n_errors + test_random(0, 1), NULL,
			      n_erasures);
	}
	result = decode_batch(code, batch);

	for (i = 0; i < batch->count; i++) {
		int status = batch->words[i].status;

		if (status >= 0) {
			check_success(test, code, &batch->samples[i], &batch->decoded[i], status);
			continue;
		}
		want = -EBADMSG;
		KUNIT_ASSERT_EQ(test, status, -EBADMSG);
		assert_same(test, &batch->decoded[i], &batch->samples[i].received);
	}
	KUNIT_ASSERT_EQ(test, result, want);
}

/* Corrects @sample from its syndromes alone, as a NAND driver would. */
static int locate_and_correct(const struct sample_code *code, struct sample *sample)
{
	u16 syndromes[SAMPLE_ROOTS_MAX], values[SAMPLE_ROOTS_MAX];
	const struct kfec_syndromes word = {
		.syndromes = syndromes,
		.erasures = sample->erasures,
		.positions = sample->positions,
		.values = values,
		.len = sample->len,
		.n_erasures = sample->n_erasures,
	};
	int count, i;

	rslib_syndromes(code, sample, syndromes);
	count = kfec_locate(code->ctx, &word);
	for (i = 0; i < count; i++)
		if (sample->positions[i] < SAMPLE_LEN_MAX)
			sample_xor(code, &sample->received, sample->positions[i], values[i]);
	return count;
}

static void check_syndromes(struct kunit *test, const struct sample_code *code)
{
	struct sample *sample = test_alloc(test, sizeof(*sample));
	struct sample_symbols *decoded = test_alloc(test, sizeof(*decoded));
	struct kfec_word word;

	sample_make(test, code, sample, test_random(1, code->k), 0);
	sample_damage_within_capacity(code, sample);
	KUNIT_ASSERT_EQ(test, locate_and_correct(code, sample), sample->n_changed);
	KUNIT_ASSERT_MEMEQ(test, sample->positions, sample->changed,
			   sample->n_changed * sizeof(u16));
	assert_same(test, &sample->received, &sample->sent);

	/* Past capacity, the verdict is that of decoding the word itself. */
	sample_make(test, code, sample, test_random(1, code->k), 0);
	sample_damage(code, sample, code->roots / 2 + 1, NULL, 0);
	*decoded = sample->received;
	word = sample_word(code, sample, decoded);
	kfec_decode(code->ctx, &word, 1);
	KUNIT_ASSERT_EQ(test, locate_and_correct(code, sample), word.status);
	assert_same(test, &sample->received, decoded);
}

static const struct sample_check checks[] = {
	{ "parity is rslib's, with own lengths and masks", check_parity, ROUNDS },
	{ "repairs, counts and positions are rslib's", check_repair, ROUNDS },
	{ "no false success past capacity", check_overload, ROUNDS },
	{ "syndromes alone give positions and values", check_syndromes, ROUNDS },
};

KUNIT_ARRAY_PARAM_DESC(checks, checks, name);

static struct kunit_case kfec_words[] = {
	KUNIT_CASE_PARAM(over_random_codes, checks_gen_params),
	{}
};

TEST_SUITE(kfec_words);
