// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A true signal, and a script that mistreats it. A frame vouched for must have been sent. */
#include "decoding.h"

#define VALUES_MAX	(1 << 17)
#define TS_PACKET	188

/* @sent_as is NULL, or the spec to encode with. */
static const struct chain {
	const char *spec;
	unsigned int frames;
	const char *sent_as;
} chains[] = {
	{ "ccsds:len=20,conv=nasa-dsn", 8 },
	{ "ccsds:len=24,depth=2,rate=3/4,diff=1", 6 },
	{ "ccsds:len=40,conv=none,randomize=long", 6 },
	{ "meteor-lrpt:len=16", 4 },
	{ "ccsds:len=16,effort=high", 4 },
	{ "ax100:len=30", 6 },
	{ "dvb-s:rate=7/8", 10 },
	{ "dvb-s:rate=auto", 10, "dvb-s:rate=2/3" },
};

/* A chain made ready: what was sent, as data and as soft values. */
struct signal {
	struct kfec_ctx *ctx;
	size_t frame;
	size_t size;
	u8 data[4096];
	size_t n_values;
	s8 values[VALUES_MAX];
};

static void make_signal(struct signal *signal, const struct chain *chain)
{
	struct kfec_ctx *sender = open_ctx(chain->sent_as ?: chain->spec, usable_impl(0));
	static struct run coded;
	struct rng rng;
	size_t i;

	signal->ctx = open_ctx(chain->spec, usable_impl(0));
	signal->frame = kfec_code_info(sender->code)->frame_data_bytes;
	signal->size = chain->frames * signal->frame;
	rng_init(&rng, 1);
	rng_fill(&rng, signal->data, signal->size);
	for (i = 0; signal->frame == TS_PACKET && i < signal->size; i += TS_PACKET)
		memcpy(signal->data + i, "\x47\x01", 2);

	run_stream(&coded, sender, KFEC_ENCODE, (struct bytes){ signal->data, signal->size }, NULL,
		   SIZE_MAX);
	REQUIRE(coded.result == KFEC_STREAM_END && 8 * coded.len <= VALUES_MAX / 2);
	signal->n_values = 8 * coded.len;
	for (i = 0; i < signal->n_values; i++)
		signal->values[i] = coded.out[i / 8] >> (7 - i % 8) & 1 ? 64 : -64;
	kfec_ctx_destroy(sender);
}

/* Changes, cuts out or repeats one stretch. Returns the new length. */
static size_t mistreat(s8 *values, size_t len, struct script *script)
{
	size_t at = script_below(script, 65536) * len >> 16, count, i;
	unsigned int how = script_below(script, 7), amount = script_byte(script);
	struct rng rng;

	count = min_t(size_t, len - at, 1 + (script_byte(script) << script_below(script, 7)));
	if (how == 0) {
		memmove(values + at, values + at + count, len - at - count);
		return len - count;
	}
	if (how == 1 && len + count <= VALUES_MAX) {
		memmove(values + at + count, values + at, len - at);
		return len + count;
	}

	rng_init(&rng, amount);
	for (i = at; i < at + count; i++) {
		if (how == 2)
			values[i] = amount;
		else if (how == 3)
			values[i] = ~values[i];
		else if (how == 4)
			values[i] = values[i] < 0 ? -128 : 127;
		else if (how == 5 && (i - at) % 2)
			swap(values[i], values[i - 1]);
		else if (how == 6)
			values[i] = clamp(values[i] - (int)amount +
					  (int)rng_below(&rng, 2 * amount + 1), -128, 127);
	}
	return len;
}

static bool was_sent(const struct signal *signal, const u8 *frame, size_t len)
{
	size_t at;

	for (at = 0; len == signal->frame && at < signal->size; at += len)
		if (!memcmp(signal->data + at, frame, len))
			return true;
	return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t input_len)
{
	static struct signal signals[ARRAY_SIZE(chains)];
	static s8 values[VALUES_MAX];
	struct script script = { input, input_len };
	unsigned int choice = script_below(&script, ARRAY_SIZE(chains));
	size_t piece = 16 + script_below(&script, 256) * 16, len, i;
	struct signal *signal = &signals[choice];
	const bool untouched = !script.left;
	const struct run *decoded;

	if (!signal->ctx)
		make_signal(signal, &chains[choice]);
	len = signal->n_values;
	memcpy(values, signal->values, len);
	while (script.left && len)
		len = mistreat(values, len, &script);

	decoded = decode_both_ways(signal->ctx, (struct bytes){ (u8 *)values, len }, NULL,
				   piece + 1);
	REQUIRE(decoded->result == KFEC_STREAM_END);
	if (untouched)
		REQUIRE(decoded->len >= signal->size && !decoded->totals.failed &&
			!memcmp(decoded->out, signal->data, signal->size));

	for (i = 0; i < decoded->n_frames; i++) {
		const struct kfec_frame *frame = &decoded->frames[i];
		const u8 *data = decoded->out + frame->out_offset;

		if (frame->status)
			REQUIRE(signal->frame == TS_PACKET ? data[1] & 0x80 : !frame->len);
		else if (signal->frame != TS_PACKET && !(frame->flags & KFEC_FRAME_UNVERIFIED))
			REQUIRE(was_sent(signal, data, frame->len));
	}
	return 0;
}
