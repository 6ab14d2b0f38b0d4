// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The DVB-S encoder (ETSI EN 300 421): energy dispersal, Reed-Solomon, interleaver and
 * convolutional code. At the end, null packets push the last real one out of the
 * interleaver, so the signal stays regular; none of them is sent whole.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "dvbs/dvb.h"

#define FLUSH_PACKETS	(KFEC_FORNEY_BRANCHES - 1)
#define TAIL_BYTES_MAX	3
#define ROW_BYTES_MAX	(2 * KFEC_FORNEY_WORD)

/* The latest words; all zeros at the start. */
struct interleaver {
	u8 words[KFEC_FORNEY_BRANCHES][KFEC_FORNEY_WORD];
	unsigned int next;
};

/**
 * struct encoder - a stream's state
 * @batch: the words of a step
 * @forney: the interleaver
 * @inner: the convolutional encoder
 * @phase: of the next packet in its group
 * @owed: null packets still to send if the input ends now
 * @filled: bytes in @packet
 * @packet: input that is not a whole packet yet
 */
struct encoder {
	struct kfec_dvb_batch batch;
	struct interleaver forney;
	struct kfec_conv_encoder inner;
	unsigned int phase;
	unsigned int owed;
	unsigned int filled;
	u8 packet[KFEC_DVB_PACKET];
};

static size_t state_size(const void *params)
{
	return kfec_chain_state_size(params, sizeof(struct encoder));
}

static size_t out_max(const void *params)
{
	return KFEC_DVB_BATCH * ROW_BYTES_MAX + TAIL_BYTES_MAX + KFEC_CONV_ENCODE_SLACK;
}

static u64 bound(const void *params, u64 in_len)
{
	return (div_u64(in_len, KFEC_DVB_PACKET) + FLUSH_PACKETS) * ROW_BYTES_MAX + TAIL_BYTES_MAX;
}

static void reset(const void *params, void *state)
{
	struct encoder *encoder = state;

	memset(encoder, 0, sizeof(struct encoder));
	kfec_dvb_batch_init(params, &encoder->batch, state, sizeof(*encoder));
}

/* Fills the batch with whole packets, and stops before one with no sync byte. */
static unsigned int take_packets(struct encoder *encoder, struct kfec_step *step)
{
	unsigned int count = 0;

	while (count < encoder->batch.size && step->consumed < step->in_len) {
		const u8 *in = step->in + step->consumed;
		size_t len = min_t(size_t, KFEC_DVB_PACKET - encoder->filled,
				   step->in_len - step->consumed);

		if (!encoder->filled && *in != KFEC_DVB_SYNC)
			break;
		memcpy(encoder->packet + encoder->filled, in, len);
		step->consumed += len;
		encoder->filled += len;
		if (encoder->filled == KFEC_DVB_PACKET) {
			memcpy(encoder->batch.bytes[count++], encoder->packet, KFEC_DVB_PACKET);
			encoder->filled = 0;
			encoder->owed = FLUSH_PACKETS;
		}
	}
	return count;
}

/* Replaces @word with the row that it begins. */
static void interleave(struct interleaver *forney, u8 *word)
{
	unsigned int slot = forney->next, branch, i;

	memcpy(forney->words[slot], word, KFEC_FORNEY_WORD);
	forney->next = (slot + 1) % KFEC_FORNEY_BRANCHES;

	for (branch = 1; branch < KFEC_FORNEY_BRANCHES; branch++) {
		slot = (slot ?: KFEC_FORNEY_BRANCHES) - 1;
		for (i = branch; i < KFEC_FORNEY_WORD; i += KFEC_FORNEY_BRANCHES)
			word[i] = forney->words[slot][i];
	}
}

static void send_batch(struct kfec_call *call, struct kfec_step *step, unsigned int count)
{
	const struct kfec_dvb *dvb = call->params;
	const struct kfec_conv_encoding *encoding = &dvb->chain.encoding;
	struct encoder *encoder = call->scratch;
	struct kfec_dvb_batch *batch = &encoder->batch;
	unsigned int i;

	for (i = 0; i < count; i++) {
		kfec_dvb_disperse(dvb, encoder->phase, batch->bytes[i], batch->bytes[i]);
		encoder->phase = (encoder->phase + 1) % KFEC_DVB_GROUP;
	}
	kfec_rs_loops(call->impl)->encode(&dvb->chain.rs, batch->words, count);
	for (i = 0; i < count; i++) {
		interleave(&encoder->forney, batch->bytes[i]);
		step->produced += kfec_conv_encode(encoding, &encoder->inner, batch->bytes[i],
						   KFEC_FORNEY_WORD, step->out + step->produced);
	}
}

static void send_null_packet(struct kfec_call *call, struct kfec_step *step)
{
	static const u8 header[] = { KFEC_DVB_SYNC, 0x1f, 0xff, 0x10 };
	const struct kfec_dvb *dvb = call->params;
	struct encoder *encoder = call->scratch;

	memset(encoder->batch.bytes[0], 0xff, KFEC_DVB_PACKET);
	memcpy(encoder->batch.bytes[0], header, sizeof(header));
	send_batch(call, step, 1);
	if (!--encoder->owed)
		step->produced += kfec_conv_encode_end(&dvb->chain.encoding, &encoder->inner,
						       KFEC_INNER_TAIL, step->out + step->produced);
}

static int encode_step(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_dvb *dvb = call->params;
	struct encoder *encoder = call->scratch;
	unsigned int count;

	if (dvb->chain.shape.rate == KFEC_INNER_AUTO)
		return kfec_refuse(call->error, "rate=auto is for decoding only: encode with 1/2, 2/3, 3/4, 5/6 or 7/8");

	count = take_packets(encoder, step);
	if (count)
		send_batch(call, step, count);
	call->counts.blocks += count;
	if (step->consumed || (!step->in_len && !step->finish))
		return 0;

	/* The input has ended, or cannot go on. */
	if (encoder->owed)
		send_null_packet(call, step);
	else if (step->in_len)
		return kfec_refuse(call->error, "the packet at offset %llu starts with 0x%02x, not the sync byte 0x47: dvb-s takes a transport stream of 188-byte packets",
				   step->in_offset, step->in[0]);
	else if (encoder->filled)
		return kfec_refuse(call->error, "the input ends in a partial packet at offset %llu: %u of 188 bytes",
				   step->in_offset - encoder->filled, encoder->filled);
	return 0;
}

const struct kfec_stream_ops kfec_dvb_encoder_ops = {
	.state_size = state_size,
	.out_max = out_max,
	.bound = bound,
	.reset = reset,
	.step = encode_step,
};
