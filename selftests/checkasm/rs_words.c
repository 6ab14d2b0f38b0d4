// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon words: encoding, and the three stages of decoding. */
#include "checkasm.h"
#include "codecs/rs/coding.h"

struct batch {
	const struct kfec_rs *rs;
	struct kfec_rs_word *words;
	unsigned int count;
	u8 *parity;
	size_t parity_len;
	struct kfec_rs_word *live[KFEC_RS_BATCH];
	unsigned int n_live;
};

/* What an earlier word may have left. Scratch memory starts as zeros. */
static void soil(struct trial *t, const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	for (unsigned int i = 0; i < rs->roots; i++) {
		word->syndromes[i] = rng_u32(&t->rng) & rs->gf.order;
		word->locator[i] = rng_u32(&t->rng) & rs->gf.order;
		word->evaluator[i] = rng_u32(&t->rng) & rs->gf.order;
	}
	rng_fill(&t->rng, word->work, kfec_vecs(rs->roots) * KFEC_RS_WORK_BYTES);
}

/* Words end to end, or interleaved; of one length, or each of its own. */
static struct batch make_batch(struct trial *t)
{
	const struct kfec_rs *rs = trial_open_rs(t, 255, 254);
	unsigned int count = trial_pick(t, 1, kfec_rs_batch_size(rs));
	unsigned int stride = rng_below(&t->rng, 2) ? 1 : count + rng_below(&t->rng, 3);
	unsigned int len = trial_pick(t, 0, rs->k), lines = max(stride, count);
	struct batch batch = { rs, .count = count, .parity_len = lines * rs->roots };
	u8 *data = trial_values(t, lines * len, 1, rs->gf.order);
	bool ragged = rng_below(&t->rng, 2);
	struct kfec_arena arena = {};

	trial_describe(t, ", %u words of up to %u, stride %u", count, len, stride);
	kfec_rs_batch_lay_out(rs, &arena);
	arena.base = memset(trial_buffer(t, arena.size, KFEC_ALIGN), 0, arena.size);
	arena.size = 0;
	batch.words = kfec_rs_batch_lay_out(rs, &arena);
	batch.parity = trial_buffer(t, batch.parity_len, 1);

	for (unsigned int i = 0; i < count; i++) {
		struct kfec_rs_word *word = &batch.words[i];

		word->data = data + i * (stride == 1 ? len : 1);
		word->parity = batch.parity + i * (stride == 1 ? rs->roots : 1);
		word->stride = stride;
		word->len = ragged ? trial_pick(t, 0, len) : len;
		word->mask = ragged ? trial_pick(t, 0, rs->gf.order) : 0;
		soil(t, rs, word);
	}
	return batch;
}

/* From none to past the code's bound. Some erased symbols stay right. */
static void damage(struct trial *t, const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	unsigned int n = word->len + rs->roots, erasures, hits;

	erasures = rng_below(&t->rng, 2) ? 0 : trial_pick(t, 0, rs->roots);
	hits = erasures + trial_pick(t, 0, (rs->roots - erasures) / 2) + !rng_below(&t->rng, 6);
	for (unsigned int at = 0; at < n; at++) {
		u8 *symbol = at < word->len ? word->data + at * word->stride :
					      word->parity + (at - word->len) * word->stride;

		if (rng_below(&t->rng, n - at) >= hits)
			continue;
		if (rng_below(&t->rng, hits--) < erasures - word->n_erasures) {
			word->erasures[word->n_erasures++] = at;
			*symbol ^= trial_pick(t, 0, rs->gf.order);
		} else {
			*symbol ^= trial_pick(t, 1, rs->gf.order);
		}
	}
}

static void check_encode(struct trial *t)
{
	struct batch batch = make_batch(t);

	TIMED(t, kfec_rs_loops(t->impl)->encode(batch.rs, batch.words, batch.count));
	trial_record(t, batch.parity, batch.parity_len);
}

static void find_syndromes(struct trial *t, struct batch *batch)
{
	*batch = make_batch(t);
	kfec_rs_scalar_ops.encode(batch->rs, batch->words, batch->count);
	for (unsigned int i = 0; i < batch->count; i++)
		damage(t, batch->rs, &batch->words[i]);

	TIMED(t, kfec_rs_loops(t->impl)->find_syndromes(batch->rs, batch->words, batch->count));

	for (struct kfec_rs_word *word = batch->words; word < batch->words + batch->count; word++) {
		trial_record_number(t, word->dirty);
		if (!word->dirty)
			continue;
		trial_record(t, word->syndromes, batch->rs->roots * sizeof(u16));
		batch->live[batch->n_live++] = word;
	}
}

static void find_locators(struct trial *t, struct batch *batch)
{
	unsigned int n_bounded = 0;

	find_syndromes(t, batch);
	t->ns = 0;
	if (!batch->n_live)
		return;
	TIMED(t, kfec_rs_loops(t->impl)->find_locators(batch->rs, batch->live, batch->n_live));

	for (unsigned int i = 0; i < batch->n_live; i++) {
		struct kfec_rs_word *word = batch->live[i];
		bool bounded = 2 * word->degree - word->n_erasures <= batch->rs->roots;

		trial_record_number(t, bounded ? word->degree : -1);
		if (!bounded)
			continue;
		trial_record(t, word->locator, ((word->degree | 1) + 1) * sizeof(u16));
		trial_record(t, word->evaluator, ((word->degree | 1) + 1) * sizeof(u16));
		batch->live[n_bounded++] = word;
	}
	batch->n_live = n_bounded;
}

static void check_syndromes(struct trial *t)
{
	struct batch batch;

	find_syndromes(t, &batch);
}

static void check_locators(struct trial *t)
{
	struct batch batch;

	find_locators(t, &batch);
}

static void check_errors(struct trial *t)
{
	struct batch batch;

	find_locators(t, &batch);
	t->ns = 0;
	TIMED(t, kfec_rs_loops(t->impl)->find_errors(batch.rs, batch.live, batch.n_live));

	for (unsigned int i = 0; i < batch.n_live; i++) {
		const struct kfec_rs_word *word = batch.live[i];

		trial_record_number(t, word->status);
		trial_record(t, word->positions, max(word->status, 0) * sizeof(u16));
		trial_record(t, word->values, max(word->status, 0) * sizeof(u16));
	}
}

const struct check rs_word_checks[] = {
	{ "rs encode", check_encode, 200 },
	{ "rs find_syndromes", check_syndromes, 50 },
	{ "rs find_locators", check_locators, 50 },
	{ "rs find_errors", check_errors, 300 },
	{}
};
