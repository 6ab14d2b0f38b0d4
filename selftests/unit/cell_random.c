// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Random loss, strays, duplicates and reordering; and input that is not cells. */
#include <kselftest_harness.h>

#include "cell_trial.h"

#define CELLS	12000

/* Each is a chance in a thousand, for each cell. */
struct faults {
	unsigned int lose, burst, stray, duplicate, delay;
};

static void mistreat(const struct faults *faults)
{
	unsigned int held = 0, release = 0;

	link_listen();
	for (unsigned int i = 0; i < wire.n_cells; i++) {
		if (rng_below(&rng, 1000) < faults->stray)
			link_stray(rng_below(&rng, wire.n_cells));
		if (release && i >= release) {
			link_pass(held, held + 1);
			release = 0;
		}

		if (rng_below(&rng, 1000) < faults->burst) {
			i += rng_below(&rng, 30);
		} else if (!release && rng_below(&rng, 1000) < faults->delay) {
			held = i;
			release = i + 2 + rng_below(&rng, 6);
		} else if (rng_below(&rng, 1000) >= faults->lose) {
			link_pass(i, i + 1);
			if (rng_below(&rng, 1000) < faults->duplicate)
				link_pass(i, i + 1);
		}
	}
	link_flush();
}

/* A block that is not flagged must be one that was sent, after the last such. */
static void tally(unsigned int blocks, unsigned int *outcomes)
{
	unsigned int sent, next = 0;
	enum outcome outcome;

	for (unsigned int got = 0; got < wire.n_blocks; got++) {
		outcome = wire.blocks[got].flags ? WRONG_UNVERIFIED : WRONG;
		for (sent = next; sent < blocks && outcome >= WRONG_UNVERIFIED; sent++)
			outcome = link_compare(got, sent);
		if (outcome <= UNVERIFIED)
			next = sent;
		outcomes[outcome]++;
	}
}

static void check(struct __test_metadata *_metadata, const char *spec, unsigned int flags,
		  struct faults faults, bool unverified_may_be_wrong)
{
	unsigned int round, blocks, outcomes[WRONG + 1] = {};

	rng_init(&rng, 1);
	link_open(spec, flags, 1);
	blocks = CELLS / wire.block_cells;
	link_open(spec, flags, blocks);

	for (round = 0; round < 10; round++) {
		mistreat(&faults);
		tally(blocks, outcomes);
	}

	TH_LOG("%s: of %u blocks, %u exact, %u unverified, %u flagged, %u unverified and wrong",
	       spec, 10 * blocks, outcomes[EXACT], outcomes[UNVERIFIED], outcomes[FAILED],
	       outcomes[WRONG_UNVERIFIED]);
	EXPECT_EQ(0, outcomes[WRONG]);
	EXPECT_GT(outcomes[EXACT], 10 * blocks / 3);
	EXPECT_GT(outcomes[FAILED], 0);
	EXPECT_LE(outcomes[WRONG_UNVERIFIED], unverified_may_be_wrong ? blocks / 20 : 0);
}

static const struct faults losses = { .lose = 20, .duplicate = 10 };
static const struct faults bursts = { .lose = 20, .burst = 1, .duplicate = 10 };
static const struct faults disorder = { .lose = 10, .duplicate = 5, .delay = 8 };
/* A stray can take the place of a lost cell, which only spare parity shows. */
static const struct faults everything = { 10, 1, 5, 5, 5 };

TEST(aal1_count)
{
	check(_metadata, "aal1", 0, losses, false);
	/* Its count cannot tell a cell from one that is eight places away. */
	check(_metadata, "aal1", 0, bursts, true);
	check(_metadata, "aal1", 0, disorder, true);
	check(_metadata, "aal1", 0, everything, true);
	check(_metadata, "aal1:cell=16,data=17,repair=3", 0, everything, true);
}

TEST(wide_count)
{
	check(_metadata, "aal1:seq=8", 0, bursts, false);
	check(_metadata, "aal1:seq=16", 0, disorder, false);
	check(_metadata, "aal1:cell=16,data=8,repair=4,seq=8", 0, everything, true);
	check(_metadata, "aal1:cell=16,data=20", KFEC_CELL_OWN_NUMBERS, everything, true);
}

/* Headers in any order around random bytes: nothing verified, nothing past the bound. */
TEST(hostile_cells)
{
	static const char *const specs[] = {
		"aal1:cell=12", "aal1:cell=12,data=1,repair=2", "aal1:cell=12,data=3,seq=8",
		"aal1:cell=12,data=250,seq=16",
	};
	static u8 in[3000 * 15];
	static struct run got;
	unsigned int like = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(specs); i++) {
		SCOPED_CTX ctx = open_ctx(specs[i], usable_impl(0));

		link_open(specs[i], 0, 1 + 300 / ctx->code->info.data_symbols);
		rng_fill(&rng, in, sizeof(in));
		for (unsigned int j = 0; j < 3000; j++) {
			like = (like + 1 + (rng_below(&rng, 3) ? 0 : rng_u32(&rng))) % wire.n_cells;
			memcpy(in + j * wire.cell_size, link_cell(like), wire.cell_size - 12);
		}

		EXPECT_EQ(-EINVAL, stream_run(&got, ctx, KFEC_DECODE,
					      bytes_of(in, 3000 * wire.cell_size - 1), 777));
		EXPECT_NE(NULL, strstr(kfec_ctx_error(ctx), "inside a cell"));
		EXPECT_GT(got.totals.failed, 0);
		EXPECT_LE(got.totals.bytes_out,
			  kfec_code_bound(ctx->code, KFEC_DECODE, got.totals.bytes_in));
		EXPECT_EQ(got.totals.blocks, got.totals.failed + got.totals.unverified);
	}
}

TEST_HARNESS_MAIN
