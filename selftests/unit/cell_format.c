// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What a sender puts in its cells, against the standard's rules and libfec. */
#include <kselftest_harness.h>

#include "codecs/cell/cell.h"
#include "cell_trial.h"
#include "rs_trial.h"

/* Long division, a bit at a time. */
static unsigned int crc(unsigned int message, unsigned int poly)
{
	int degree = fls(poly) - 1, bit;

	message <<= degree;
	for (bit = 31; bit >= degree; bit--)
		if (message & BIT(bit))
			message ^= poly << (bit - degree);
	return message;
}

static unsigned int expected_header(unsigned int index, unsigned int cells, unsigned int bits)
{
	unsigned int field = !(index % cells) << 3 | index % 8;

	if (bits == 3) {
		field = field << 3 | crc(field, 0xb);
		return field << 1 | (hweight8(field) & 1);
	}
	field = index % (BIT(bits) / cells * cells);
	return field << 8 | (crc(field, 0x107) ^ 0x55);
}

static void check_headers(struct __test_metadata *_metadata, unsigned int bits)
{
	unsigned int j, header;

	for (unsigned int i = 0; i < wire.n_cells; i++) {
		for (header = 0, j = 0; j <= bits / 8; j++)
			header = header << 8 | link_cell(i)[j];
		ASSERT_EQ(expected_header(i, wire.block_cells, bits), header);
	}
}

/* @padded is the data as the rows must hold it. */
static void check_rows(struct __test_metadata *_metadata, const struct trial_code *code,
		       const u8 *padded, unsigned int rows)
{
	static struct trial_word word;
	unsigned int header = wire.cell_size - rows;

	word.len = code->k;
	for (unsigned int first = 0; first < wire.n_cells; first += code->n) {
		for (unsigned int row = 0; row < rows; row++) {
			for (unsigned int i = 0; i < code->n; i++)
				word.symbols[i] = link_cell(first + i)[header + row];
			for (unsigned int i = 0; i < code->k; i++)
				ASSERT_EQ(*padded++, word.symbols[i]);
			ASSERT_TRUE(trial_is_codeword(code, &word));
		}
	}
}

static size_t pad(u8 *padded, size_t block, bool wide)
{
	size_t len, total = 0;

	for (size_t at = 0; at < wire.data_len; at += len, total += block) {
		len = min(wire.data_len - at, block - wide);
		memset(padded + total, 0, block);
		memcpy(padded + total, wire.data + at, len);
		if (wide)
			padded[total + len] = 0x80;
	}
	return total;
}

/* The stream codec is the same sender and receiver, whatever the pieces. */
static void check_streams(struct __test_metadata *_metadata, const struct kfec_impl *impl,
			  size_t piece)
{
	struct bytes cells = bytes_of(wire.cells, wire.n_cells * wire.cell_size);
	SCOPED_CTX ctx = open_ctx(wire.spec, impl);
	static struct run got;

	ASSERT_TRUE(bytes_equal(cells, stream_exact(ctx, KFEC_ENCODE,
						    bytes_of(wire.data, wire.data_len), piece)));
	ASSERT_EQ(wire.out_len - wire.data_len, kfec_stream_totals(ctx)->padding);

	/* The first cell is lost. */
	cells = bytes_of(link_cell(1), cells.len - wire.cell_size);
	ASSERT_EQ(KFEC_STREAM_END, stream_run(&got, ctx, KFEC_DECODE, cells, piece));
	ASSERT_TRUE(bytes_equal(bytes_of(wire.out, wire.out_len), got.out))
		TH_LOG("%s", wire.spec);
	ASSERT_EQ(1, got.totals.lost);
	ASSERT_EQ(0, got.totals.failed);
}

TEST(random_geometries)
{
	static const unsigned int widths[] = { 3, 8, 16 };
	static u8 padded[LINK_BYTES_MAX];
	unsigned int rows, bits;
	size_t padding, total;
	char spec[80];

	for (unsigned int round = 0; round < 120; round++) {
		struct trial_code code = { .poly = 0x187, .prim = 1, .fcr = rng_below(&rng, 255) };

		bits = widths[round % 3];
		code.n = 2 + rng_below(&rng, round % 2 ? 12 : bits == 8 ? 127 : 254);
		code.k = code.n - 1 - rng_below(&rng, min(code.n - 1, 12U));
		rows = 2 + rng_below(&rng, round % 5 ? 60 : 400);
		trial_code_open(&code);
		sprintf(spec, "aal1:fcr=%u,cell=%u,data=%u,repair=%u,seq=%u", code.fcr, rows,
			code.k, code.roots, bits);

		link_open(spec, 0, 1 + 300 / code.n);
		wire.data_len -= rng_below(&rng, wire.info.frame_data_bytes);
		padding = link_encode(1 + rng_below(&rng, 3000));
		total = pad(padded, rows * code.k, bits > 3);
		ASSERT_EQ(bits > 3 ? 0 : total - wire.data_len, padding);
		check_headers(_metadata, bits);
		check_rows(_metadata, &code, padded, rows);

		link_lose(NULL, 0);
		ASSERT_EQ(wire.data_len + padding, wire.out_len);
		ASSERT_EQ(0, memcmp(bits > 3 ? wire.data : padded, wire.out, wire.out_len));
		for (unsigned int j = 0; usable_impl(j); j++)
			check_streams(_metadata, usable_impl(j), 1 + rng_below(&rng, 2000));
		trial_code_close(&code);
	}
}

TEST(geometries_that_make_no_code)
{
	static const char *const cases[][2] = {
		{ "aal1:data=252", "at most 255 cells" },
		{ "aal1:data=125,seq=8", "use seq=16" },
		{ "aal1:cell=1,data=1,seq=16", "must be larger" },
		{ "aal1:cell=16385", "from 1 to 16384" },
		{ "aal1:seq=4", "one of 3, 8, 16" },
		{ "rs", "no code for cells" },
	};
	struct kfec_error error;

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_EQ(-EINVAL, PTR_ERR(kfec_cell_rx_create(cases[i][0], NULL, 0, &error)));
		EXPECT_NE(NULL, strstr(error.text, cases[i][1]));
	}
}

TEST(a_stream_keeps_under_32_kib)
{
	SCOPED_CTX ctx = open_ctx("aal1", usable_impl(0));

	EXPECT_LT(kfec_sender_size(ctx->code->params) + sizeof(*ctx), 32768);
	EXPECT_LT(kfec_receiver_size(ctx->code->params, false) + sizeof(*ctx), 32768);
	TH_LOG("a receiver takes %zu bytes",
	       kfec_receiver_size(ctx->code->params, false) + sizeof(*ctx));
}

TEST_HARNESS_MAIN
