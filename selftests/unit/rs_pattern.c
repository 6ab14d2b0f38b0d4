// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Words that come alone with the same bad positions must fare as they would in a batch. */
#include <kselftest_harness.h>

#include "rs_trial.h"

#define RUNS	150
#define WORDS	30

struct outcome {
	u8 symbols[U8_MAX];
	u16 positions[U8_MAX];
	int status, cause;
};

/* The word goes first in a batch of @count. */
static void decode(struct kfec_ctx *ctx, struct kfec_word word, struct outcome *outcome,
		   size_t count)
{
	u8 zeros[U8_MAX] = {};
	struct kfec_word words[] = { word, { zeros, zeros + 1, .len = 1 } };

	words->data = outcome->symbols;
	words->parity = outcome->symbols + word.len;
	words->positions = outcome->positions;
	kfec_decode(ctx, words, count);
	outcome->status = words->status;
	outcome->cause = words->cause;
}

/* Returns whether every word of one run agreed. */
static bool run(struct kfec_ctx *ctx, unsigned int order, unsigned int roots)
{
	const unsigned int k = order - roots, bad = 1 + rng_below(&rng, roots + 1);
	u16 places[U8_MAX];
	struct kfec_word word = {
		.erasures = places,
		.len = rng_below(&rng, 2) ? k : 1 + rng_below(&rng, k),
		.n_erasures = rng_below(&rng, 2) ? bad : 0,
	};
	struct outcome alone, batched;
	unsigned int i;

	for (i = 0; i < bad; i++)
		places[i] = rng_below(&rng, word.len + roots);

	for (unsigned int nth = 0; nth < WORDS; nth++) {
		const bool steady = nth < WORDS / 2, blank = !rng_below(&rng, 4);

		memset(&alone, 0, sizeof(alone));
		for (i = 0; i < word.len && !blank; i++)
			alone.symbols[i] = rng_below(&rng, order + 1);
		word.data = alone.symbols;
		word.parity = alone.symbols + word.len;
		kfec_encode(ctx, &word, 1);

		for (i = 0; i < bad; i++)
			if (steady || rng_below(&rng, 3))
				alone.symbols[places[i]] ^= 1 + rng_below(&rng, order);
		if (!steady && !rng_below(&rng, 3))
			alone.symbols[rng_below(&rng, word.len + roots)] ^= 1;
		/* What was solved as erasures is no licence to repair as many errors. */
		if (nth == WORDS - 4)
			word.n_erasures = word.n_erasures ? 0 : bad;

		batched = alone;
		decode(ctx, word, &alone, 1);
		decode(ctx, word, &batched, 2);
		if (alone.status == -EINVAL || memcmp(&alone, &batched, sizeof(alone)))
			return false;
	}
	return true;
}

TEST(same_as_in_a_batch)
{
	static const struct {
		const char *spec;
		unsigned int order, roots;
	} codes[] = {
		{ "rs:k=253", 255, 2 },
		{ "rs:k=251,fcr=255", 255, 4 },
		{ "rs:k=231", 255, 24 },
		{ "rs:poly=0x187,fcr=112,prim=11", 255, 32 },
		{ "rs:k=222", 255, 33 },
		{ "ccsds-rs:k=249", 255, 6 },
		{ "rs-31-25", 31, 6 },
		{ "rs:poly=0xb,n=7,k=2,prim=3", 7, 5 },
	};

	for (unsigned int nth = 0; usable_impl(nth); nth++) {
		for (unsigned int i = 0; i < ARRAY_SIZE(codes); i++) {
			struct kfec_ctx *ctx = open_ctx(codes[i].spec, usable_impl(nth));

			for (unsigned int done = 0; done < RUNS; done++)
				ASSERT_TRUE(run(ctx, codes[i].order, codes[i].roots))
					TH_LOG("%s on %s", codes[i].spec, usable_impl(nth)->name);
			kfec_ctx_destroy(ctx);
		}
	}
}

TEST_HARNESS_MAIN
