// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reed-Solomon words: encoding, and the three stages of decoding. */
#include "checkasm.h"
#include "codecs/rs/internal.h"

struct batch {
	const struct kfec_rs *rs;
	const struct kfec_rs_ops *loops;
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
	rng_fill(&t->rng, word->work, kfec_vecs(rs->roots) * KFEC_RS_WORK_BYTES * rs->symbol_bytes);
}

/* Every third code has wide symbols. */
static const struct kfec_rs *open_code(struct trial *t)
{
	static const u32 polys[] = { 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x4443, 0x8003, 0x1100b };
	const u32 poly = polys[rng_below(&t->rng, ARRAY_SIZE(polys))];
	unsigned int order = BIT(fls(poly) - 1) - 1, n = trial_pick(t, 2, min(order, 1100U));
	unsigned int roots = trial_pick(t, 1, min(n - 1, 140U)), fcr = trial_pick(t, 0, order);

	if (rng_below(&t->rng, 3))
		return trial_open_rs(t, 255, 254);
	trial_describe(t, "rs:n=%u,k=%u,poly=%#x,fcr=%u,prim=%u", n, n - roots, poly, fcr,
		       order - (1 << rng_below(&t->rng, 8)));
	return kfec_rs_of(trial_open(t)->params);
}

static u8 *make_symbols(struct trial *t, const struct kfec_rs *rs, size_t count)
{
	u8 *symbols = trial_values(t, count * rs->symbol_bytes, 1, U8_MAX);

	for (u8 *at = symbols; count--; at += rs->symbol_bytes)
		kfec_rs_put(rs, at, kfec_rs_get(rs, at) & rs->gf.order);
	return symbols;
}

/* Words end to end, or interleaved; of one length, or each of its own. */
static struct batch make_batch(struct trial *t)
{
	const struct kfec_rs *rs = open_code(t);
	unsigned int count = trial_pick(t, 1, kfec_rs_batch_size(rs));
	unsigned int stride = rng_below(&t->rng, 2) ? 1 : count + rng_below(&t->rng, 3);
	unsigned int len = trial_pick(t, 0, rs->k), lines = max(stride, count);
	const unsigned int size = rs->symbol_bytes;
	struct batch batch = {
		rs, kfec_rs_word_loops(rs, t->impl), .count = count,
		.parity_len = lines * rs->roots * size,
	};
	u8 *data = make_symbols(t, rs, lines * len);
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

		word->data = data + i * size * (stride == 1 ? len : 1);
		word->parity = batch.parity + i * size * (stride == 1 ? rs->roots : 1);
		word->stride = stride * size;
		word->len = ragged ? trial_pick(t, 0, len) : len;
		word->mask = ragged ? trial_pick(t, 0, rs->gf.order) : 0;
		soil(t, rs, word);
	}
	return batch;
}

/* From none to past the code's bound. Some erased symbols stay right. */
static void damage(struct trial *t, const struct kfec_rs *rs, struct kfec_rs_word *word)
{
	unsigned int n = word->len + rs->roots, erasures, hits, least;

	erasures = rng_below(&t->rng, 2) ? 0 : trial_pick(t, 0, rs->roots);
	hits = erasures + trial_pick(t, 0, (rs->roots - erasures) / 2) + !rng_below(&t->rng, 6);
	for (unsigned int at = 0; at < n; at++) {
		u8 *symbol = at < word->len ? word->data + at * word->stride :
					      word->parity + (at - word->len) * word->stride;

		if (rng_below(&t->rng, n - at) >= hits)
			continue;
		least = rng_below(&t->rng, hits--) >= erasures - word->n_erasures;
		if (!least)
			word->erasures[word->n_erasures++] = at;
		kfec_rs_put(rs, symbol,
			    kfec_rs_get(rs, symbol) ^ trial_pick(t, least, rs->gf.order));
	}
}

static void check_encode(struct trial *t)
{
	struct batch batch = make_batch(t);

	TIMED(t, batch.loops->encode(batch.rs, batch.words, batch.count));
	trial_record(t, batch.parity, batch.parity_len);
}

static void find_syndromes(struct trial *t, struct batch *batch)
{
	*batch = make_batch(t);
	kfec_rs_scalar_ops.encode(batch->rs, batch->words, batch->count);
	for (unsigned int i = 0; i < batch->count; i++)
		damage(t, batch->rs, &batch->words[i]);

	TIMED(t, batch->loops->find_syndromes(batch->rs, batch->words, batch->count));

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
	TIMED(t, batch->loops->find_locators(batch->rs, batch->live, batch->n_live));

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
	TIMED(t, batch.loops->find_errors(batch.rs, batch.live, batch.n_live));

	for (unsigned int i = 0; i < batch.n_live; i++) {
		const struct kfec_rs_word *word = batch.live[i];

		trial_record_number(t, word->status);
		trial_record(t, word->positions, max(word->status, 0) * sizeof(u16));
		trial_record(t, word->values, max(word->status, 0) * sizeof(u16));
	}
}

/* Each step of a long word runs on either implementation. */
static void check_long_word(struct trial *t)
{
	struct batch batch = make_batch(t);
	struct kfec_rs_word *word = batch.words;
	struct kfec_rs_pace pace = {};
	struct kfec_rs rs = *batch.rs;

	kfec_rs_scalar_ops.encode(&rs, word, 1);
	damage(t, &rs, word);
	rs.scalar_products = trial_pick(t, 1, 5000);
	/* The two runs take different numbers of steps, so nothing is drawn after this. */
	do {
		kfec_rs_pace_step(&pace, &rs, true);
		kfec_rs_code_paced(&rs, rng_below(&t->rng, 3) ? batch.loops : &kfec_rs_scalar_ops,
				   word, &pace, KFEC_DECODE);
	} while (!kfec_rs_pace_done(&pace));

	trial_record_number(t, word->status);
	trial_record(t, word->positions, max(word->status, 0) * sizeof(u16));
	trial_record(t, word->values, max(word->status, 0) * sizeof(u16));
}

const struct check rs_word_checks[] = {
	{ "rs encode", check_encode, 300 },
	{ "rs find_syndromes", check_syndromes, 100 },
	{ "rs find_locators", check_locators, 100 },
	{ "rs find_errors", check_errors, 300 },
	{ "rs long word", check_long_word, 300 },
	{}
};
