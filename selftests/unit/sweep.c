// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Every decoder against structured damage: nothing may be ok that was not sent.
 *
 * $KFEC_SWEEP keeps to the specs that hold that text. $KFEC_SWEEP_ROUNDS repeats
 * the sweep with other data and other lengths.
 */
#include <kselftest_harness.h>

#include "seed.h"
#include "stream.h"

#define BYTES_MAX	(2 << 20)
#define FRAMES_MAX	4096
#define LEVEL		64
#define SHORT_FRAME	30000
#define REPORTS_MAX	12

/**
 * struct subject - a decoder
 * @spec: its code
 * @frames: in a stream; 0 for one short frame
 * @cell: bytes that are lost or repeated together, if not 1
 * @trials: of each damage on each kind of data
 */
struct subject {
	const char *spec;
	unsigned int frames;
	unsigned int cell;
	unsigned int trials;
};

static const struct subject subjects[] = {
	{ "rs-255-223", 9, 1, 90 },
	{ "rs-204-188", 9, 1, 90 },
	{ "ccsds-rs", 9, 1, 60 },
	{ "rs-255-239:depth=4", 7, 1, 40 },
	{ "rs:n=40,k=24,depth=8", 7, 1, 40 },
	{ "rs-128-124", 9, 1, 60 },
	{ "rs-31-25", 150, 1, 40 },
	{ "rs:n=60,k=50,poly=0x409", 9, 1, 40 },
	{ "rs-255-239:decoder=list,kv=0", 7, 8, 12 },
	{ "cells", 3, 1, 16 },
	{ "file", 0, 1, 4 },
	{ "cells:data=12,repair=6", 9, 1, 90 },
	{ "cells:size=100,data=6,repair=2", 9, 100, 40 },
	{ "aal1:cell=8", 6, 9, 30 },
	{ "aal1:cell=8,data=12", 9, 9, 40 },
	{ "aal1:cell=8,data=12,seq=8", 9, 10, 40 },
	{ "aal1:cell=8,data=20,repair=6,seq=16", 7, 11, 40 },
	{ "ccsds:conv=none", 5, 1, 30 },
	{ "ccsds:conv=none,e=8,depth=2,len=100", 6, 1, 20 },
	{ "ccsds:conv=none,randomize=0,diff=1", 5, 1, 20 },
	{ "ax100", 5, 1, 20 },
	{ "ccsds", 5, 1, 10 },
	{ "ccsds:rate=5/6,mod=qpsk", 5, 1, 8 },
	{ "ccsds:len=64,effort=high", 6, 1, 4 },
	{ "dvb-s:rate=3/4", 32, 1, 4 },
	{ "conv:len=32", 5, 1, 6 },
};

enum data { RANDOM, SPARSE, CONSTANT, CELLS, DATA_KINDS };
enum damage { DROP, INSERT, REPEAT, TURN, WIPE, STUCK, PAD, CUT, OUTAGE, RESTART, DAMAGES };

static const char *const data_names[] = { "random", "sparse", "constant", "cells" };
static const char *const damage_names[] = {
	"drop", "insert", "repeat", "turn", "wipe", "stuck", "pad", "cut", "outage", "restart"
};

struct buffer {
	u8 bytes[BYTES_MAX];
	size_t len;
};

struct decoded {
	struct buffer out;
	struct kfec_frame frames[FRAMES_MAX];
	size_t n_frames;
};

static struct buffer data, packed, coded, damaged;
static struct decoded sent, got;
static struct kfec_ctx *ctx;
static const struct kfec_code_info *info;
static struct rng rng;

static bool is_soft(void)
{
	return info->flags & KFEC_CODE_SOFT;
}

static bool is_checked(void)
{
	return info->flags & KFEC_CODE_CHECKED;
}

/* Keeps random bytes inside the field. */
static u8 draw_byte(size_t at)
{
	return rng_u32(&rng) & (BIT(info->symbol_bits) - 1) >> 8 * (at % info->symbol_bytes);
}

static void draw_data(enum data kind, size_t len)
{
	const size_t frame = info->frame_data_bytes;
	size_t at, run;

	data.len = len;
	for (at = 0; at < len; at++)
		data.bytes[at] = kind == RANDOM ? draw_byte(at) :
				 kind == CONSTANT && at % info->symbol_bytes == 0 ? 0x15 : 0;

	/* Short messages at the start of most frames, and some anywhere. */
	for (at = 0; kind == SPARSE && at < len; at += frame) {
		size_t start = at + (rng_below(&rng, 2) ? 0 : rng_below(&rng, min(frame, len)));

		for (run = rng_below(&rng, 5) ? 1 + rng_below(&rng, 16) : 0; run--; start++)
			data.bytes[start] = draw_byte(start);
	}

	for (at = 0; !strcmp(info->codec, "dvb-s") && at < len; at += frame) {
		data.bytes[at] = 0x47;
		data.bytes[at + 1] &= 0x7f;
	}
}

static void encode(const u8 *in, size_t len, struct buffer *to)
{
	struct kfec_io io = { .in = in, .in_len = len, .out = to->bytes, .out_len = BYTES_MAX };

	if (push_in_pieces(ctx, KFEC_ENCODE, &io, BYTES_MAX) != KFEC_STREAM_END)
		abort();
	to->len = io.out - to->bytes;
}

static void modulate(void)
{
	size_t i;

	coded.len = is_soft() ? 8 * packed.len : packed.len;
	for (i = 0; i < coded.len; i++)
		coded.bytes[i] = !is_soft() ? packed.bytes[i] :
				 packed.bytes[i / 8] & 0x80 >> i % 8 ? LEVEL : -LEVEL;
}

static int decode(const struct buffer *in, struct decoded *to, size_t piece)
{
	struct kfec_io io = {
		.in = in->bytes, .in_len = in->len, .out = to->out.bytes, .out_len = BYTES_MAX,
		.frames = to->frames, .frames_len = FRAMES_MAX,
	};
	int result = push_in_pieces(ctx, KFEC_DECODE, &io, piece);

	to->out.len = io.out - to->out.bytes;
	to->n_frames = io.frames - to->frames;
	return result;
}

static void append(const u8 *from, size_t len)
{
	memcpy(damaged.bytes + damaged.len, from, len);
	damaged.len += len;
}

/* A @period of 0 gives noise. */
static void append_pattern(size_t len, unsigned int period)
{
	u8 *to = damaged.bytes + damaged.len;
	size_t i;

	for (i = 0; i < len; i++)
		to[i] = period && i >= period ? to[i - period] :
			!is_soft() ? draw_byte(damaged.len + i) :
			rng_below(&rng, 2) ? LEVEL : -LEVEL;
	damaged.len += len;
}

static void append_zeros(size_t len)
{
	memset(damaged.bytes + damaged.len, is_soft() && rng_below(&rng, 2) ? -LEVEL : 0, len);
	damaged.len += len;
}

static void spoil(enum damage damage, size_t at, size_t len)
{
	size_t resume = at + len, i;

	damaged.len = 0;
	append(coded.bytes, damage == PAD ? coded.len : at);
	switch (damage) {
	case INSERT:
		append_pattern(len, 0);
		resume = at;
		break;
	case REPEAT:
		resume = at - min(at, len);
		break;
	case WIPE:
	case PAD:
		append_zeros(len);
		break;
	case STUCK:
		append_pattern(len, 1 + rng_below(&rng, 6));
		break;
	case RESTART:
		resume = 0;
		break;
	default:
		resume = damage == TURN ? at : resume;
	}
	if (damage != PAD && damage != CUT && resume < coded.len)
		append(coded.bytes + resume, coded.len - resume);

	for (i = at; damage == TURN && i < damaged.len; i++)
		damaged.bytes[i] = is_soft() ? -damaged.bytes[i] : damaged.bytes[i] ^
				   (BIT(info->symbol_bits) - 1) >> 8 * (i % info->symbol_bytes);
}

static bool is_ok(const struct kfec_frame *frame)
{
	return !frame->status && !(frame->flags & KFEC_FRAME_UNVERIFIED);
}

static bool was_sent(const struct kfec_frame *frame)
{
	const struct kfec_frame *other;

	for (other = sent.frames; other < sent.frames + sent.n_frames; other++)
		if (other->len == frame->len &&
		    !memcmp(sent.out.bytes + other->out_offset, got.out.bytes + frame->out_offset,
			    frame->len))
			return true;
	return false;
}

static bool starts_as_received(const struct kfec_frame *frame)
{
	const u8 *in = damaged.bytes + frame->in_offset;
	unsigned int symbol = is_soft() ? 0 : *in, bit;

	for (bit = 0; is_soft() && bit < 8; bit++)
		symbol = symbol << 1 | ((s8)in[bit] > 0);
	return symbol == got.out.bytes[frame->out_offset];
}

/*
 * The cases of Documentation/codes/verdicts.rst in which damage leaves a bare stream that
 * another file would have given too, undamaged or with ordinary errors.
 */
static bool is_same_signal(const struct kfec_frame *frame, enum damage damage, size_t at)
{
	const struct kfec_frame *before;

	/* A turn just where a block starts, after a marker of 32 bits or a header of 24 more. */
	if (info->flags & KFEC_CODE_MARKED)
		return damage == TURN && !frame->corrected && at >= frame->in_offset + 32 &&
		       at <= frame->in_offset + 56;
	if (strcmp(info->codec, "rs"))
		return false;
	if (damage == TURN)
		return frame->corrected <= 1;
	/* Sparse data has zeros to shift in. */
	if (!frame->corrected && !got.out.bytes[frame->out_offset])
		return true;

	/* Nothing up to here failed, and its first symbol is as it came. */
	for (before = got.frames; before < frame; before++)
		if (before->status)
			return false;
	return starts_as_received(frame);
}

static bool any_failed(void)
{
	size_t i;

	for (i = 0; i < got.n_frames; i++)
		if (got.frames[i].status)
			return true;
	return false;
}

/* With no failure, a checked stream gives the data; twice, if it ended and began again. */
static bool passes_falsely(enum damage damage)
{
	if (any_failed())
		return false;
	if (got.out.len != data.len &&
	    (got.out.len != 2 * data.len || (damage != RESTART && damage != REPEAT)))
		return true;
	return memcmp(got.out.bytes, data.bytes, data.len) ||
	       memcmp(got.out.bytes + got.out.len - data.len, data.bytes, data.len);
}

/* Near a boundary between frames, in turn at each offset; or anywhere. */
static size_t draw_place(const struct subject *subject, unsigned int trial, size_t unit)
{
	const size_t boundary = sent.n_frames < 2 ? 0 :
				sent.frames[1 + rng_below(&rng, sent.n_frames - 1)].in_offset;
	const size_t reach = is_soft() && unit == 1 ? 20 : 1;
	long offset = (long)(trial / 2) * (trial % 2 ? -1 : 1) * reach + rng_below(&rng, reach);

	offset = boundary / unit + offset * 3 / 4;
	if (trial % 5 == 4 || offset < 0 || offset * unit >= coded.len)
		offset = rng_below(&rng, coded.len / unit);
	return offset * unit;
}

static size_t draw_length(enum damage damage, size_t unit)
{
	const size_t frame = sent.n_frames < 2 ? coded.len / 2 :
			     sent.frames[1].in_offset - sent.frames[0].in_offset;
	const size_t small = is_soft() && unit == 1 ? 8 << rng_below(&rng, 2) : unit;
	long len;

	if (damage == OUTAGE || !rng_below(&rng, 6))
		len = (1 + rng_below(&rng, 2)) * frame + ((long)rng_below(&rng, 5) - 2) * small;
	else if (damage == WIPE || damage == STUCK || !rng_below(&rng, 4))
		len = 1 + rng_below(&rng, 3 * frame);
	else
		len = (1 + rng_below(&rng, 1 + rng_below(&rng, 12))) * small;
	return max_t(size_t, len / unit, 1) * unit;
}

/* Returns how many damaged streams gave a false frame. */
static unsigned int sweep(const struct subject *subject, enum data kind, unsigned int *excused)
{
	const size_t unit = subject->cell * info->symbol_bytes;
	unsigned int trial, damage, bad = 0;
	const struct kfec_frame *frame;
	size_t at, len;

	for (damage = 0; damage < DAMAGES; damage++) {
		for (trial = 0; trial < subject->trials; trial++) {
			at = draw_place(subject, trial, unit);
			len = draw_length(damage, unit);
			spoil(damage, at, len);
			decode(&damaged, &got, trial % 8 ? BYTES_MAX : 1 + rng_below(&rng, 999));

			if (is_checked() && passes_falsely(damage) && bad++ < REPORTS_MAX)
				printf("# %s, %s data: %s of %zu at %zu gives other data, and no failure\n",
				       subject->spec, data_names[kind], damage_names[damage], len,
				       at);
			for (frame = got.frames; frame < got.frames + got.n_frames; frame++) {
				if (!is_ok(frame) || was_sent(frame))
					continue;
				if (is_same_signal(frame, damage, at)) {
					++*excused;
					continue;
				}
				if (bad++ < REPORTS_MAX)
					printf("# %s, %s data: %s of %zu at %zu; frame %td, from %llu with %llu corrected, is ok and was not sent\n",
					       subject->spec, data_names[kind],
					       damage_names[damage], len, at, frame - got.frames,
					       frame->in_offset, frame->corrected);
				break;
			}
		}
	}
	return bad;
}

static void check_subject(struct __test_metadata *_metadata, const struct subject *subject,
			  unsigned int round)
{
	unsigned int kind, i, excused = 0;

	ctx = open_ctx(subject->spec, usable_impl(0));
	info = kfec_code_info(ctx->code);
	for (kind = 0; kind < (is_checked() ? DATA_KINDS : CELLS); kind++) {
		size_t len = subject->frames ? subject->frames * info->frame_data_bytes :
					       SHORT_FRAME;

		if (!strcmp(info->codec, "rs") && (round + kind) % 2 == 0)
			len -= rng_below(&rng, info->frame_data_bytes / 2) * info->symbol_bytes;
		draw_data(kind, len);
		if (kind == CELLS) {
			encode(data.bytes, data.len, &packed);
			memcpy(data.bytes, packed.bytes, len);
		}
		encode(data.bytes, data.len, &packed);
		modulate();

		ASSERT_EQ(KFEC_STREAM_END, decode(&coded, &sent, BYTES_MAX));
		ASSERT_GE(sent.out.len, data.len)
			TH_LOG("%s, %s data", subject->spec, data_names[kind]);
		ASSERT_EQ(0, memcmp(data.bytes, sent.out.bytes, data.len));
		for (i = 0; i < sent.n_frames; i++)
			ASSERT_EQ(0, sent.frames[i].status);

		EXPECT_EQ(0, sweep(subject, kind, &excused));
	}
	if (getenv("KFEC_SWEEP"))
		printf("# %s: %u frames were the same signal as others\n", subject->spec, excused);
	kfec_ctx_destroy(ctx);
}

TEST(nothing_is_ok_that_was_not_sent)
{
	const unsigned int rounds = atoi(getenv("KFEC_SWEEP_ROUNDS") ?: "1");
	unsigned int i, round;

	for (round = 0; round < rounds; round++) {
		for (i = 0; i < ARRAY_SIZE(subjects); i++) {
			rng_init(&rng, round * ARRAY_SIZE(subjects) + i);
			if (strstr(subjects[i].spec, getenv("KFEC_SWEEP") ?: ""))
				check_subject(_metadata, &subjects[i], round);
		}
	}
}

static bool has_only(const struct buffer *expected)
{
	return got.out.len == expected->len && !memcmp(got.out.bytes, expected->bytes, got.out.len);
}

/* Two streams that differ in their first and last bytes: one overwrites the other's start. */
TEST(no_splice_of_two_streams_passes)
{
	static const struct {
		const char *spec;
		size_t reach, stride;
	} cases[] = {
		{ "cells:size=20,data=6,repair=3", 180, 1 },
		{ "cells", 100, 1 },
		{ "cells", 6144, 48 },
		{ "file", 1, 1 },
		{ "file", 6 * 4096, 6 * 4096 },
	};
	static struct buffer other;
	size_t i, at, boundary;

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		ctx = open_ctx(cases[i].spec, usable_impl(0));
		info = kfec_code_info(ctx->code);
		rng_init(&rng, i);
		draw_data(RANDOM, info->frame_data_bytes +
				  min_t(size_t, info->frame_data_bytes, SHORT_FRAME));
		other = data;
		other.bytes[0] ^= 1;
		other.bytes[other.len - 1] ^= 1;
		encode(data.bytes, data.len, &coded);
		encode(other.bytes, other.len, &packed);

		boundary = info->frame_coded_bytes;
		for (at = boundary - cases[i].reach; at <= boundary + cases[i].reach;
		     at += cases[i].stride) {
			damaged.len = 0;
			append(coded.bytes, at);
			append(packed.bytes + at, packed.len - at);
			ASSERT_EQ(KFEC_STREAM_END, decode(&damaged, &got, BYTES_MAX));
			EXPECT_TRUE(any_failed() || has_only(&data) || has_only(&other))
				TH_LOG("%s, spliced at %zu", cases[i].spec, at);
		}
		kfec_ctx_destroy(ctx);
	}
}

TEST_HARNESS_MAIN
