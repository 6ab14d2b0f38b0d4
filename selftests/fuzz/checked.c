// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Two true streams of checked cells, and a script that mistreats them, splices them
 * and forges cells and blocks that pass their checks. The result is decoded as a
 * stream of bytes and through the cell API.
 */
#include <linux/kfec_cell.h>
#include <linux/string.h>

#include "codecs/cell/cell.h"
#include "decoding.h"

#define DATA_MAX	16384
#define WIRE_MAX	(1 << 17)
#define BLOCKS_MAX	256

/* The data of a forged block is all of this byte. */
#define FORGED		0xf0

static const char *const specs[] = {
	"cells", "cells:size=16,data=4,repair=3", "cells:size=40,data=1,repair=2",
	"cells:size=21,data=9,repair=30", "cells:size=80,data=6,repair=4",
	"cells:size=80,data=7,repair=1",
};

struct source {
	u8 data[DATA_MAX];
	size_t len;
	struct run coded;
	size_t cell;
};

/**
 * struct wire - what the receiver gets
 * @bytes: its input
 * @marks: the erasure marks of that
 * @len: bytes in each
 * @lost: cells that were dropped or marked
 * @lost_in: those of each block, by its number
 * @harmed: anything else was done, or a block lost more cells than it has for repair
 * @forged: a block was
 */
struct wire {
	u8 bytes[WIRE_MAX];
	u8 marks[WIRE_MAX];
	size_t len;
	unsigned int lost;
	u8 lost_in[BLOCKS_MAX];
	bool harmed;
	bool forged;
};

static struct source sources[2];
static struct wire wire;
static size_t block_len;

static struct kfec_ctx *context(unsigned int choice)
{
	static struct kfec_ctx *contexts[2 * ARRAY_SIZE(specs)];

	contexts[choice] = contexts[choice] ?:
			   open_ctx(specs[choice % ARRAY_SIZE(specs)], usable_impl(0));
	return contexts[choice];
}

/* The second differs from the first in one byte or none, and maybe in its length. */
static void make_sources(unsigned int choice, struct script *script)
{
	struct kfec_ctx *ctx = context(choice);
	const struct kfec_code_info *info = kfec_code_info(ctx->code);
	const unsigned int longest = (choice == 2 ? 140 : choice ? 6 : 2) * info->frame_data_bytes;
	struct source *source;
	struct rng rng;

	block_len = info->frame_data_bytes;
	sources[0].len = script_below(script, longest);
	sources[1].len = script_below(script, 2) ? script_below(script, longest) : sources[0].len;
	for (source = sources; source < sources + 2; source++) {
		rng_init(&rng, choice);
		rng_fill(&rng, source->data, longest);
		if (source > sources)
			source->data[script_below(script, longest)] ^= script_below(script, 2);
		require_bounded(&source->coded, ctx, KFEC_ENCODE, (struct bytes){ source->data,
				source->len }, NULL, WHOLE);
		source->cell = kfec_header_size(get_unaligned_be64(source->coded.out.data));
	}
}

/* Once the wire is full, each addition replaces the last. */
static u8 *append(const u8 *bytes, size_t len)
{
	u8 *at = wire.bytes + wire.len;

	memcpy(at, bytes, len);
	memset(wire.marks + wire.len, 0, len);
	if (wire.len + len + KFEC_CELLS_SIZE_MAX <= WIRE_MAX)
		wire.len += len;
	else
		wire.harmed = true;
	return at;
}

static void note_loss(const u8 *cell)
{
	const u64 header = get_unaligned_be64(cell);
	const struct kfec_shape shape = kfec_shape_unpack(kfec_header_shape(header));

	wire.lost++;
	wire.harmed |= ++wire.lost_in[shape.number] > shape.repair;
}

/* Changes one byte of the header, and makes the check and the scrambling fit. */
static void forge_header(u8 *cell, size_t size, struct script *script)
{
	const u64 old = get_unaligned_be64(cell);
	const unsigned int shift = BITS_PER_BYTE * (2 + script_below(script, 6));
	const u64 fields = old ^ (u64)script_byte(script) << shift;
	const u64 header = kfec_header_make(kfec_header_shape(fields), kfec_header_index(fields));

	put_unaligned_be64(header, cell);
	cell += KFEC_CELLS_HEADER;
	kfec_scramble(cell, cell, size - KFEC_CELLS_HEADER, old);
	kfec_scramble(cell, cell, size - KFEC_CELLS_HEADER, header);
}

/* A small number, or one just either side of a power of two. */
static u64 draw_number(struct script *script, unsigned int bits)
{
	const unsigned int power = script_below(script, 2 * bits);
	const unsigned int small = script_below(script, 8);

	return power > bits ? small : BIT_ULL(power) + small - 4;
}

/* Some cells of a block whose trailer says anything. Its repair cells are wrong. */
static void forge_block(size_t size, struct script *script)
{
	static u8 payloads[KFEC_CELLS_MAX * KFEC_CELLS_SIZE_MAX], cell[KFEC_CELLS_SIZE_MAX];
	const unsigned int flags = script_byte(script);
	struct kfec_shape shape = { KFEC_CELLS_VERSION, .full = flags & 1, .size = size };
	struct kfec_trailer trailer = { .last = flags & 2, .before = flags >> 2 & 1 };
	unsigned int payload, room, index, end;
	u64 header;

	if (flags & 8)
		shape.size = KFEC_CELLS_SIZE_MAX >> script_below(script, 10);
	payload = shape.size - KFEC_CELLS_HEADER;
	shape.repair = 1 + script_below(script, KFEC_CELLS_REPAIR_MAX);
	shape.data = DIV_ROUND_UP(KFEC_CELLS_TRAILER, payload) +
		     script_below(script, flags & 16 ? KFEC_CELLS_MAX - shape.repair - 2 : 3);
	room = shape.data * payload - KFEC_CELLS_TRAILER;
	trailer.number = draw_number(script, 24);
	trailer.offset = draw_number(script, 40) * (flags & 32 ? block_len : 1);
	trailer.padding = flags & 64 ? draw_number(script, 14) % BIT(15) : 0;
	shape.number = trailer.number;

	memset(payloads, FORGED, (shape.data + shape.repair) * payload);
	kfec_trailer_write(payloads + room, &trailer,
			   kfec_cells_crc(trailer.before, payloads,
					  room - min(room, trailer.padding)),
			   kfec_shape_pack(&shape));

	index = flags & 128 ? script_below(script, shape.data) : 0;
	end = min(shape.data + script_below(script, shape.repair + 1), index + 20000 / payload);
	for (; index < end; index++) {
		header = kfec_header_make(kfec_shape_pack(&shape), index);
		put_unaligned_be64(header, cell);
		kfec_scramble(cell + KFEC_CELLS_HEADER, payloads + index * payload, payload,
			      header);
		append(cell, shape.size);
	}
	wire.forged = true;
}

enum { LOSE, MARK, SKIP, STRAY, REPEAT, SPLICE, RESTART, FLIP, SLIP, HEADER, BLOCK, ACTS };

static void mistreat(struct script *script)
{
	const struct source *source = sources;
	const size_t size = source->cell;
	size_t next = 0, count, at;
	unsigned int run, act;
	const u8 *from;
	u8 *cell;

	memset(&wire.len, 0, sizeof(wire) - offsetof(struct wire, len));
	for (;;) {
		count = source->coded.out.len / size;
		run = script->left ? script_below(script, 40) : count;
		for (; run && next < count; run--)
			append(source->coded.out.data + next++ * size, size);
		if (!script->left && next >= count)
			return;

		act = script_below(script, ACTS);
		if (next >= count) {
			next = 0;
			wire.harmed = true;
		}
		from = source->coded.out.data + next * size;
		wire.harmed |= act > MARK;
		switch (act) {
		case LOSE:
			note_loss(from);
			next++;
			break;
		case MARK:
			cell = append(from, size);
			cell[size - 1] ^= 1;
			wire.marks[cell - wire.bytes + size - 1] = 1;
			note_loss(from);
			next++;
			break;
		case SKIP:
			next += script_below(script, 500);
			break;
		case STRAY:
			append(source->coded.out.data + script_below(script, count) * size, size);
			break;
		case REPEAT:
			next -= script_below(script, next + 1);
			break;
		case SPLICE:
		case RESTART:
			next = act == RESTART ? 0 : next;
			source = &sources[source == sources];
			break;
		case FLIP:
			at = script_below(script, size);
			append(from, size)[at] ^= script_byte(script);
			next++;
			break;
		case SLIP:
			append(from, script_below(script, size));
			next += script_below(script, 2);
			break;
		case HEADER:
			forge_header(append(from, size), size, script);
			next += script_below(script, 2);
			break;
		case BLOCK:
			forge_block(size, script);
			break;
		}
	}
}

static bool was_sent(const u8 *bytes, size_t len)
{
	const struct source *source;

	for (source = sources; source < sources + 2; source++)
		for (size_t at = 0; at <= source->len; at += block_len)
			if (len == min(block_len, source->len - at) &&
			    !memcmp(source->data + at, bytes, len))
				return true;
	return wire.forged && !memchr_inv(bytes, FORGED, len);
}

/* Whether it is whole streams, one after another. */
static bool is_whole(const u8 *out, size_t len)
{
	const struct source *source;
	static bool starts[FUZZ_ROOM + 1];

	memset(starts, 0, len + 1);
	starts[0] = true;
	for (size_t at = 0; at < len; at++)
		for (source = sources; starts[at] && source < sources + 2; source++)
			if (source->len <= len - at && !memcmp(source->data, out + at, source->len))
				starts[at + source->len] = true;
	return len ? starts[len] : !sources[0].len || !sources[1].len;
}

static void judge(const u8 *out, size_t len, const struct kfec_totals *totals)
{
	REQUIRE(totals->failed <= totals->blocks && !totals->unverified);
	if (!totals->failed && !wire.forged)
		REQUIRE(is_whole(out, len));
	if (wire.harmed)
		return;
	REQUIRE(!totals->failed && len == sources[0].len && !memcmp(out, sources[0].data, len));
	REQUIRE(totals->lost == wire.lost && !totals->misinserted && !totals->skipped);
}

static void decode_bytes(struct kfec_ctx *ctx, size_t piece)
{
	const struct run *run = decode_both_ways(ctx, (struct bytes){ wire.bytes, wire.len },
						 wire.marks, piece);
	const struct kfec_frame *frame;

	for (frame = run->frames; frame < run->frames + run->n_frames; frame++)
		REQUIRE(frame->status || was_sent(run->out.data + frame->out_offset, frame->len));
	/* Only the zeros for what was forged can fill the output. */
	REQUIRE(run->result == KFEC_STREAM_END ||
		(!run->result && (run->out.len == FUZZ_ROOM || run->n_frames == RUN_FRAMES_MAX)));
	if (run->result)
		judge(run->out.data, run->out.len, &run->totals);
}

static size_t take_blocks(struct kfec_cell_rx *rx, u8 *out, size_t len)
{
	const struct kfec_cell_block *block;

	while ((block = kfec_cell_rx_get(rx))) {
		REQUIRE(block->len <= kfec_cell_rx_block_max(rx));
		for (size_t at = 0; block->status && at < block->len; at++)
			REQUIRE(block->map[at / block->cell_len] || !block->data[at]);
		if (block->status)
			continue;
		REQUIRE(was_sent(block->data, block->len));
		memcpy(out + len, block->data, block->len);
		len += block->len;
	}
	return len;
}

/* With a flush after every @flush_every cells, unless that is 0. */
static void decode_cells(const char *spec, unsigned int flush_every)
{
	struct kfec_cell_rx *rx = kfec_cell_rx_create(spec, NULL, 0, NULL);
	const size_t size = kfec_cell_rx_cell_size(rx);
	static u8 out[WIRE_MAX];
	size_t len = 0;

	for (size_t at = 0; at + size <= wire.len; at += size) {
		const bool bad = memchr_inv(wire.marks + at, 0, size);

		REQUIRE(!kfec_cell_rx_put(rx, wire.bytes + at, bad ? KFEC_CELL_BAD : 0));
		len = take_blocks(rx, out, len);
		if (!flush_every || (at / size + 1) % flush_every)
			continue;
		kfec_cell_rx_flush(rx);
		len = take_blocks(rx, out, len);
		wire.harmed = true;
	}
	kfec_cell_rx_finish(rx);
	len = take_blocks(rx, out, len);
	judge(out, len, kfec_cell_rx_totals(rx));
	kfec_cell_rx_destroy(rx);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len)
{
	struct script script = { input, len };
	const unsigned int choice = script_below(&script, ARRAY_SIZE(specs));
	const unsigned int piece = script_byte(&script);

	make_sources(choice, &script);
	mistreat(&script);
	decode_bytes(context(ARRAY_SIZE(specs) + choice), 3 + piece);
	decode_cells(specs[choice], piece < 64 ? piece : 0);
	return 0;
}
