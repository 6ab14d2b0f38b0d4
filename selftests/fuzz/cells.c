// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A true stream of cells, and a script that mistreats it. A few losses must not show. */
#include "decoding.h"

#define BLOCKS		6
#define CELLS_MAX	2048
#define CELL_BYTES_MAX	50

static const char *const specs[] = {
	"aal1", "aal1:cell=5,data=12", "aal1:cell=3,data=6,repair=2", "aal1:cell=33,data=18,repair=6",
	"aal1:cell=6,data=10,repair=3,seq=8", "aal1:cell=46,seq=8", "aal1:cell=4,data=3,repair=5,seq=16",
};

struct wire {
	u8 bytes[CELLS_MAX * CELL_BYTES_MAX];
	u8 marks[CELLS_MAX * CELL_BYTES_MAX];
	size_t len;
	size_t cell;
};

static u8 *append(struct wire *wire, const u8 *cell)
{
	u8 *at = wire->bytes + wire->len;

	memcpy(at, cell, wire->cell);
	memset(wire->marks + wire->len, 0, wire->cell);
	if (wire->len + 2 * wire->cell <= sizeof(wire->bytes))
		wire->len += wire->cell;
	return at;
}

/* Returns the cells that it lost or marked, or a great many if it did anything else. */
static unsigned int mistreat(struct wire *wire, const struct run *coded, struct script *script)
{
	const size_t count = coded->out.len / wire->cell;
	unsigned int harm = 0, run;
	size_t next = 0, at;
	u8 *cell;

	while (next < count) {
		run = script->left ? 1 + script_below(script, 40) : count;
		for (; run && next < count; run--)
			append(wire, coded->out.data + next++ * wire->cell);
		if (next + 1 >= count)
			continue;

		switch (script_below(script, 7)) {
		case 0:
			next++;
			harm++;
			continue;
		case 1:
			cell = append(wire, coded->out.data + next++ * wire->cell);
			cell[wire->cell - 1] ^= 1;
			wire->marks[cell - wire->bytes] = 1;
			harm++;
			continue;
		case 2:
			next += script_below(script, 300);
			break;
		case 3:
			append(wire, coded->out.data + script_below(script, count) * wire->cell);
			break;
		case 4:
			next -= min_t(size_t, next, script_below(script, 4));
			break;
		case 5:
			cell = append(wire, coded->out.data + next++ * wire->cell);
			at = script_below(script, wire->cell);
			cell[at] ^= script_byte(script);
			break;
		case 6:
			cell = append(wire, coded->out.data + next * wire->cell);
			for (at = 0; at < 3; at++)
				cell[at] = script_byte(script);
			break;
		}
		harm = CELLS_MAX;
	}
	return harm;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len)
{
	static struct kfec_ctx *contexts[ARRAY_SIZE(specs)];
	static u8 data[BLOCKS * 47 * 124];
	static struct wire wire;
	static struct run coded;
	struct script script = { input, len };
	unsigned int choice = script_below(&script, ARRAY_SIZE(specs)), harm;
	size_t piece = 1 + script_byte(&script), size;
	const struct kfec_code_info *info;
	const struct run *decoded;
	struct kfec_ctx *ctx;
	struct rng rng;

	contexts[choice] = contexts[choice] ?: open_ctx(specs[choice], usable_impl(0));
	ctx = contexts[choice];
	info = kfec_code_info(ctx->code);
	size = (info->data_symbols > 100 ? 2 : BLOCKS) * info->frame_data_bytes;
	rng_init(&rng, piece);
	rng_fill(&rng, data, size);
	ctx->pinned = usable_impl(0);
	require_bounded(&coded, ctx, KFEC_ENCODE, (struct bytes){ data, size }, NULL, WHOLE);

	wire.cell = info->frame_coded_bytes / (info->data_symbols + info->parity_symbols);
	wire.len = 0;
	harm = mistreat(&wire, &coded, &script);
	decoded = decode_both_ways(ctx, (struct bytes){ wire.bytes, wire.len }, wire.marks, piece);
	REQUIRE(decoded->result >= 0);
	if (harm <= info->parity_symbols) {
		REQUIRE(!decoded->totals.failed);
		REQUIRE(bytes_equal(decoded->out, bytes_of(data, size)));
	}
	return 0;
}
