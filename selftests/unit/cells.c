// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The cells codec: what it repairs, and what it reports of the rest. */
#include <linux/kfec_cell.h>

#include <kselftest_harness.h>

#include "codecs/cell/cell.h"
#include "unit.h"

#define KIB		1024UL
#define MIB		(KIB * KIB)

/* The default geometry. */
#define CELL		48UL
#define BLOCK		(128 * CELL)
#define DATA		4300UL

static struct bytes data, coded, other, line;
static struct run got;

static void draw(size_t len)
{
	rng_init(&rng, len);
	data = bytes_random(&rng, len);
	line = bytes_empty(RUN_BYTES_MAX);
}

/* Encodes the data with a flush after every @every bytes. */
static struct bytes flushed(size_t every)
{
	struct bytes out = bytes_new(RUN_BYTES_MAX);
	struct kfec_io io = { .in = data.data, .out = out.data, .out_len = out.len };
	SCOPED_CTX ctx = open_ctx("cells", usable_impl(0));
	int result = kfec_stream_start(ctx, KFEC_ENCODE, 0);

	while (!result) {
		io.in_len = min_t(size_t, data.data + data.len - io.in, every);
		io.finish = io.in + io.in_len == data.data + data.len;
		io.flush = !io.finish;
		result = kfec_stream_push(ctx, &io);
	}
	return bytes_of(out.data, io.out - out.data);
}

static void encode(const char *spec, size_t len)
{
	draw(len);
	coded = stream_encode(spec, data, WHOLE);
}

static void add(struct bytes from, size_t start, size_t end)
{
	end = min(end, from.len);
	bytes_append(&line, from.data + start, end - min(start, end));
}

/* Decodes the line and empties it. Returns its failures as "cause offset+length". */
static const char *decode_in(size_t piece)
{
	static const char *const causes[] = {
		[KFEC_CAUSE_NONE] = "failed", [KFEC_CAUSE_GAP] = "gap", [KFEC_CAUSE_CUT] = "cut",
		[KFEC_CAUSE_START] = "start", [KFEC_CAUSE_RESTART] = "restart",
		[KFEC_CAUSE_CODE] = "code", [KFEC_CAUSE_VERSION] = "version",
	};
	const struct kfec_frame *frames = got.frames;
	static char text[256];
	size_t end, used = 0;

	stream_decode(&got, "cells", line, piece);
	line.len = 0;

	*text = '\0';
	for (size_t i = 0; i < got.n_frames; i = end) {
		for (end = i + 1; end < got.n_frames && frames[end].flags & KFEC_FRAME_CONTINUED;)
			end++;
		if (frames[i].status)
			used += scnprintf(text + used, sizeof(text) - used, "%s%s %llu+%llu",
					  used ? ", " : "", causes[frames[i].cause],
					  frames[i].out_offset, frames[end - 1].out_offset +
					  frames[end - 1].len - frames[i].out_offset);
	}
	return text;
}

static const char *decode(void)
{
	return decode_in(WHOLE);
}

static bool gave(size_t at, size_t from, size_t len)
{
	return at + len <= got.out.len && !memcmp(got.out.data + at, data.data + from, len);
}

/* The share of the data that came in frames with these @flags, or ok; -1 if any is wrong. */
static double share(unsigned int flags)
{
	size_t sum = 0;

	for (struct kfec_frame *frame = got.frames; frame < got.frames + got.n_frames; frame++) {
		if (frame->status && !(frame->flags & flags))
			continue;
		if (!gave(frame->out_offset, frame->out_offset, frame->len))
			return -1;
		sum += frame->len;
	}
	return (double)sum / data.len;
}

static void lose_cells(unsigned int percent)
{
	for (size_t at = 0; at < coded.len; at += CELL)
		if (rng_below(&rng, 100) >= percent)
			add(coded, at, at + CELL);
}

/* A bit error rate of 1e-3, and one byte in 5,000 dropped or repeated. */
static void add_noisy(void)
{
	for (size_t at = 0; at < coded.len; at++) {
		for (int copies = rng_below(&rng, 5000) ? 1 : 2 * rng_below(&rng, 2); copies--;) {
			line.data[line.len] = coded.data[at];
			if (rng_below(&rng, 1000) < 8)
				line.data[line.len] ^= BIT(rng_below(&rng, 8));
			line.len++;
		}
	}
}

TEST(any_geometry_and_length_comes_back_however_it_is_cut)
{
	char spec[64];

	for (unsigned int round = 0; round < 60; round++) {
		unsigned int repair, cells, size;

		rng_init(&rng, round);
		repair = 1 + rng_below(&rng, round % 2 ? 64 : 6);
		cells = 3 + rng_below(&rng, round % 3 ? 9 : 253 - repair);
		size = round == 7 ? 9216 : 16 + rng_below(&rng, round % 4 ? 50 : 2000);
		sprintf(spec, "cells:size=%u,data=%u,repair=%u", size, cells, repair);
		encode(spec, (cells * (size - 8) - 20) * (round % 3) + rng_below(&rng, 3) * round);

		/* One lost cell, and where there is parity for it a bad byte too. */
		coded.data[size + 9] ^= repair > 2;
		add(coded, size, coded.len);
		ASSERT_STREQ("", decode_in(round % 2 ? WHOLE : 1 + round))
			TH_LOG("%s, %zu bytes", spec, data.len);
		ASSERT_TRUE(bytes_equal(data, got.out));
		ASSERT_EQ(1, got.totals.lost);
	}
}

TEST(every_implementation_repairs_to_the_limit_of_the_largest_code)
{
	for (unsigned int i = 0; usable_impl(i); i++) {
		SCOPED_CTX ctx = open_ctx("cells", usable_impl(i));

		encode("cells:size=108,data=191,repair=64", 30000);
		for (size_t cell = 4; cell < 4 + 30; cell++)
			rng_fill(&rng, coded.data + 108 * cell + 8, 100);
		bytes_cut(&coded, 0, 4 * 108);
		ASSERT_EQ(KFEC_STREAM_END, stream_run(&got, ctx, KFEC_DECODE, coded, WHOLE));
		EXPECT_TRUE(bytes_equal(data, got.out));
	}
}

TEST(errors_are_repaired_whatever_code_came_before)
{
	char spec[64];

	draw(100);
	for (unsigned int round = 0; round < 128; round++) {
		sprintf(spec, "cells:data=3,repair=%u", 2 + round * 37 % 63);
		coded = stream_encode(spec, data, WHOLE);
		coded.data[20] ^= 1;
		add(coded, 0, coded.len);
	}
	for (unsigned int i = 0; usable_impl(i); i++) {
		SCOPED_CTX ctx = open_ctx("cells", usable_impl(i));

		ASSERT_EQ(KFEC_STREAM_END, stream_run(&got, ctx, KFEC_DECODE, line, WHOLE));
		EXPECT_EQ(0, got.totals.failed);
		EXPECT_EQ(128, got.totals.corrected);
	}
}

TEST(the_default_is_small)
{
	SCOPED_CTX ctx = open_ctx("cells", usable_impl(0));

	encode("cells", 100000);
	EXPECT_LE(coded.len, 145000);
	encode("cells", 20);
	EXPECT_LE(coded.len, 250);
	EXPECT_LT(kfec_sender_size(ctx->code->params), 64 * KIB);
	EXPECT_LT(kfec_receiver_size(ctx->code->params, false), 64 * KIB)
		TH_LOG("%zu bytes", kfec_receiver_size(ctx->code->params, false));
}

TEST(a_noisy_line_that_slips_gives_nearly_all_and_nothing_wrong)
{
	static const size_t flushes[] = { MIB, 20, 300 };

	for (unsigned int i = 0; i < ARRAY_SIZE(flushes); i++) {
		draw(i ? 100000 : MIB);
		coded = flushed(flushes[i]);
		add_noisy();
		decode();
		TH_LOG("flushes of %zu: %.4f of the data", flushes[i], share(0));
		EXPECT_TRUE(share(0) >= (i ? 0.98 : 0.99));
	}
}

TEST(light_loss_is_repaired_and_heavy_loss_leaves_what_arrived)
{
	encode("cells", MIB);
	lose_cells(5);
	decode();
	EXPECT_TRUE(share(0) >= 0.999);

	lose_cells(30);
	decode();
	TH_LOG("%.4f of the data", share(KFEC_FRAME_ARRIVED));
	EXPECT_TRUE(share(KFEC_FRAME_ARRIVED) >= 0.6);
}

TEST(what_is_missing_is_reported_with_its_place)
{
	encode("cells", 400 * DATA + 10);

	add(coded, 3 * BLOCK - 1000, coded.len);
	EXPECT_STREQ("start 0+0", decode());
	EXPECT_EQ(3, got.frames->detail);
	EXPECT_TRUE(got.out.len == data.len - 3 * DATA && gave(0, 3 * DATA, got.out.len));

	add(coded, 0, BLOCK);
	add(coded, 301 * BLOCK, coded.len);
	EXPECT_STREQ("gap 4300+1290000", decode());
	EXPECT_EQ(300, got.totals.failed);
	EXPECT_TRUE(got.out.len == data.len && gave(301 * DATA, 301 * DATA, 99 * DATA + 10));

	/* The halves of two blocks that are 128 apart have one shape. */
	for (size_t apart = 100; apart <= 128; apart += 28) {
		add(coded, 0, BLOCK + 50 * CELL + 7);
		add(coded, (1 + apart) * BLOCK + 60 * CELL, coded.len);
		EXPECT_STRNE("", decode());
		EXPECT_TRUE(got.out.len == data.len && share(0) > 0.6);
		EXPECT_TRUE(apart == 128 || share(KFEC_FRAME_ARRIVED) > share(0));
	}

	add(coded, 0, 2 * BLOCK);
	EXPECT_STREQ("cut 8600+0", decode());
	add(coded, 0, 2 * BLOCK + 1000);
	EXPECT_STREQ("failed 8600+4300, cut 12900+0", decode());
	EXPECT_STREQ("cut 0+0", decode());
	add(data, 0, data.len);
	EXPECT_STREQ("code 0+0", decode());
}

TEST(duplicates_come_out_once)
{
	encode("cells", 200 * DATA + 10);

	for (size_t at = 0; at < coded.len; at += CELL) {
		add(coded, at, at + CELL);
		add(coded, at, at + CELL);
	}
	EXPECT_STREQ("", decode());
	EXPECT_TRUE(bytes_equal(data, got.out));

	for (unsigned int round = 0; round < 40; round++) {
		size_t stop = rng_below(&rng, 200 * BLOCK);
		size_t back = rng_below(&rng, min(stop, round % 2 ? 2 * BLOCK : 60 * BLOCK));

		add(coded, 0, stop);
		add(coded, round ? stop - back : 0, coded.len);
		EXPECT_STREQ("", decode())
			TH_LOG("%zu back from %zu", back, stop);
		EXPECT_TRUE(bytes_equal(data, got.out));
	}
}

/* Up to half of the stream, so that it cannot be the same stream sent again. */
TEST(a_repeated_run_near_the_end_makes_no_new_stream)
{
	static const size_t lengths[] = { 3, 10000, 300000, 2 * 944308 };

	for (unsigned int i = 0; i < ARRAY_SIZE(lengths); i++) {
		encode("file", lengths[i]);
		for (unsigned int round = 0; round < (data.len < MIB ? 60 : 20); round++) {
			const size_t unit = round % 3 ? 512 : 1;
			const size_t most = min(coded.len / 2, 64 * KIB) / unit;
			const size_t back = (1 + rng_below(&rng, most)) * unit;
			size_t stop = coded.len - rng_below(&rng, 2 * most) * unit;

			stop = max(round ? stop : coded.len, back);
			add(coded, 0, stop);
			add(coded, stop - back, coded.len);
			EXPECT_STREQ("", decode())
				TH_LOG("%zu bytes: %zu back from %zu", data.len, back, stop);
			ASSERT_TRUE(bytes_equal(data, got.out))
				TH_LOG("%zu bytes: %zu back from %zu", data.len, back, stop);
		}
	}
}

TEST(a_stream_that_is_cut_to_a_cell_or_loses_its_start_to_another_is_reported)
{
	encode("file", 3);
	other = coded;
	encode("file", 300000);

	add(other, 0, other.len);
	add(coded, other.len, coded.len);
	EXPECT_STREQ("restart 3+0", decode());

	add(other, 0, other.len);
	add(coded, 0, 4096);
	EXPECT_STRNE("", decode());
	add(coded, 0, 4096);
	add(other, 0, other.len);
	EXPECT_STRNE("", decode());
}

TEST(a_start_after_an_end_is_a_new_stream_even_if_identical)
{
	static const size_t lengths[] = { 0, 5, 1000, DATA, 3 * DATA + 1 };

	for (unsigned int i = 0; i < ARRAY_SIZE(lengths); i++) {
		encode("cells", lengths[i]);
		add(coded, 0, coded.len);
		add(coded, CELL, coded.len - CELL);
		add(coded, 0, coded.len);
		EXPECT_STREQ("", decode());
		EXPECT_EQ(3 * data.len, got.out.len);
		EXPECT_TRUE(gave(data.len, 0, data.len) && gave(2 * data.len, 0, data.len));
	}
}

TEST(an_end_that_needs_repair_still_parts_identical_streams)
{
	encode("cells", 3 * DATA + 1000);
	add(coded, 0, coded.len - CELL);
	line.data[3 * BLOCK + 20] ^= 1;
	add(coded, 0, coded.len);
	EXPECT_STREQ("", decode());
	EXPECT_EQ(2 * data.len, got.out.len);
}

TEST(each_cell_is_counted_once)
{
	encode("cells", 100 * DATA);

	add(coded, 0, 3 * BLOCK + 5 * CELL);
	add(coded, BLOCK, coded.len);
	EXPECT_STREQ("", decode());
	EXPECT_EQ(2 * 128 + 5, got.totals.misinserted);
	EXPECT_EQ(0, got.totals.lost);

	/* By its headers the block after this gap is an older one, so the first is parked. */
	add(coded, 0, 100 * CELL);
	add(coded, 90 * BLOCK, coded.len);
	EXPECT_STREQ("failed 0+4300, gap 4300+382700", decode());
	EXPECT_EQ(28, got.totals.lost);
}

TEST(a_change_of_geometry_loses_nothing)
{
	encode("file", 100000);
	other = stream_encode("cells:size=53,data=10,repair=40", data, WHOLE);
	add(other, 0, other.len);
	add(coded, 0, coded.len);
	add(other, 0, other.len);
	EXPECT_STREQ("", decode());
	EXPECT_TRUE(gave(0, 0, data.len) && gave(data.len, 0, data.len) &&
		    gave(2 * data.len, 0, data.len));
}

TEST(a_stream_that_another_interrupts_or_overwrites_does_not_pass)
{
	encode("cells", 10 * DATA);
	data.data[7] ^= 1;
	other = stream_encode("cells", data, WHOLE);

	add(other, 0, 4 * BLOCK);
	add(coded, 4 * BLOCK, coded.len);
	EXPECT_STREQ("restart 17200+0", decode());

	add(coded, 0, 4 * BLOCK + 1000);
	add(other, 0, other.len);
	EXPECT_STREQ("failed 17200+4300, restart 21500+0", decode());
	EXPECT_TRUE(gave(5 * DATA, 0, data.len));

	add(coded, 0, 4 * BLOCK);
	add(other, 2 * BLOCK, other.len);
	EXPECT_STREQ("restart 17200+0", decode());
	EXPECT_TRUE(gave(4 * DATA, 2 * DATA, 8 * DATA));
}

enum harm { WIPED, NOISE, DROPPED, INSERTED, RUNS };

static void add_with_runs(enum harm kind, size_t first)
{
	const size_t run = 64 * KIB;
	size_t done = 0;

	for (size_t at = first; at < coded.len; at += MIB) {
		add(coded, done, at);
		done = kind == INSERTED ? at : at + run;
		if (kind == WIPED)
			memset(line.data + line.len, 0, run);
		else
			rng_fill(&rng, line.data + line.len, run);
		line.len += kind == DROPPED ? 0 : run;
	}
	add(coded, done, coded.len);
}

TEST(a_file_survives_runs_of_64_kib_and_scattered_bytes)
{
	static const size_t lengths[] = { MIB, 2 * 944308, 3 * MIB + 1 };

	for (unsigned int i = 0; i < ARRAY_SIZE(lengths); i++) {
		encode("file", lengths[i]);
		EXPECT_LE(coded.len, data.len * 1.12 + 96 * KIB);

		for (unsigned int trial = 0; trial < 3 * RUNS; trial++) {
			const size_t firsts[] = {
				0, (coded.len - 64 * KIB) % MIB, MIB - rng_below(&rng, 80 * KIB)
			};

			add_with_runs(trial % RUNS, firsts[trial / RUNS]);
			EXPECT_STREQ("", decode())
				TH_LOG("%zu bytes, trial %u", data.len, trial);
			EXPECT_TRUE(bytes_equal(data, got.out));
		}

		add(coded, 0, coded.len);
		for (size_t left = 1000 * coded.len / MIB; left; left--)
			line.data[rng_below(&rng, line.len)] ^= 1 + rng_below(&rng, 255);
		memset(line.data + line.len, 0, 12345);
		line.len += 12345;
		EXPECT_STREQ("", decode());
		EXPECT_TRUE(bytes_equal(data, got.out));
	}
}

TEST(a_small_file_survives_any_lost_sector)
{
	static const size_t lengths[] = { 0, 1, 4068, 4069, 40000, 944308, MIB - 1 };

	for (unsigned int i = 0; i < ARRAY_SIZE(lengths); i++) {
		encode("file", lengths[i]);
		EXPECT_LE(coded.len, data.len * 1.12 + 24 * KIB);
		for (size_t at = 0; at < coded.len; at += at < 60000 ? 3584 : 130560) {
			add(coded, 0, coded.len);
			memset(line.data + at, 0, 4096);
			ASSERT_STREQ("", decode())
				TH_LOG("%zu bytes, wiped at %zu", data.len, at);
			ASSERT_TRUE(bytes_equal(data, got.out));
		}
	}
}

TEST(data_that_is_itself_cells_does_not_mislead_the_hunt)
{
	draw(200000);
	other = flushed(100);
	data = other;
	coded = stream_encode("file", data, WHOLE);

	add(coded, 100, 50000);
	add(coded, 50001, coded.len);
	EXPECT_STREQ("", decode());
	EXPECT_TRUE(bytes_equal(data, got.out));
}

TEST(a_flushed_block_comes_out_with_no_more_input)
{
	SCOPED_CTX ctx = open_ctx("cells", usable_impl(0));
	struct kfec_io io = { .out = got.store, .out_len = RUN_BYTES_MAX };

	draw(1000);
	coded = flushed(100);
	ASSERT_EQ(0, kfec_stream_start(ctx, KFEC_DECODE, 0));

	/* Three data cells and four for repair, of which the first and the last are lost. */
	for (size_t block = 0; block < 9; block++) {
		io.in = coded.data + (7 * block + 1) * CELL;
		io.in_len = 5 * CELL;
		ASSERT_EQ(0, kfec_stream_push(ctx, &io));
		got.out = bytes_of(got.store, io.out - got.store);
		ASSERT_TRUE(gave(0, 0, 100 * (block + 1)));
	}
}

TEST(a_later_version_is_named)
{
	encode("cells", 5);
	for (size_t at = 0; at < coded.len; at += CELL) {
		const u64 header = get_unaligned_be64(coded.data + at) ^ 3ULL << 62;

		put_unaligned_be64(kfec_header_make(kfec_header_shape(header), at / CELL),
				   coded.data + at);
	}
	add(coded, 0, coded.len);
	EXPECT_STREQ("version 0+0", decode());
	EXPECT_EQ(2, got.frames->detail);
}

/* Passes on a sender's cells, but for those of which @lost has a bit. Returns the last block. */
static const struct kfec_cell_block *carry(struct kfec_cell_tx *tx, struct kfec_cell_rx *rx,
					   u64 lost)
{
	static struct kfec_cell_block last;
	const struct kfec_cell_block *block;
	u8 cell[256];

	last = (struct kfec_cell_block){ .status = 1 };
	for (bool more = true; more; lost >>= 1) {
		more = kfec_cell_tx_get(tx, cell);
		if (!more)
			kfec_cell_rx_flush(rx);
		else if (!(lost & 1))
			kfec_cell_rx_put(rx, cell, 0);
		while ((block = kfec_cell_rx_get(rx)))
			last = *block;
	}
	return &last;
}

TEST(a_driver_gets_numbers_maps_and_the_size_that_is_too_large)
{
	struct kfec_cell_tx *tx = kfec_cell_tx_create("cells:data=10,repair=2", NULL, 0, NULL);
	struct kfec_cell_tx *large = kfec_cell_tx_create("cells:size=200", NULL, 0, NULL);
	struct kfec_cell_rx *rx = kfec_cell_rx_create("cells", NULL, 0, NULL);
	const struct kfec_cell_block *block;

	draw(1000);
	EXPECT_EQ(254 * 40 - 20, kfec_cell_rx_block_max(rx));
	ASSERT_EQ(380, kfec_cell_tx_write(tx, data.data, 1000));
	block = carry(tx, rx, 0x3);
	EXPECT_TRUE(!block->status && block->len == 380 && !memcmp(block->data, data.data, 380));

	ASSERT_EQ(380, kfec_cell_tx_write(tx, data.data + 380, 620));
	block = carry(tx, rx, 0x26);
	ASSERT_EQ(-EBADMSG, block->status);
	EXPECT_TRUE(block->number == 1 && block->offset == 380 && block->cell_len == 40);
	for (unsigned int cell = 0; cell < 9; cell++) {
		EXPECT_EQ(!(0x26 & BIT(cell)), !!block->map[cell]);
		EXPECT_EQ(!block->map[cell],
			  !!memcmp(block->data + 40 * cell, data.data + 380 + 40 * cell, 40));
	}

	kfec_cell_tx_write(large, data.data, 5);
	kfec_cell_tx_flush(large);
	block = carry(large, rx, 0);
	EXPECT_TRUE(block->cause == KFEC_CAUSE_SIZE && block->detail == 200);
	EXPECT_EQ(2, kfec_cell_rx_totals(rx)->failed);

	kfec_cell_tx_finish(tx);
	EXPECT_EQ(0, carry(tx, rx, 0)->status);
	kfec_cell_rx_finish(rx);
	EXPECT_EQ(NULL, kfec_cell_rx_get(rx));
	kfec_cell_tx_destroy(tx);
	kfec_cell_tx_destroy(large);
	kfec_cell_rx_destroy(rx);
}

TEST_HARNESS_MAIN
