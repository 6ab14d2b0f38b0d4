// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The second stage of the DVB-S decoder: from segments of bits to transport packets.
 *
 * The sync bytes give the packet boundaries, and a packet that Reed-Solomon accepts goes
 * out at once. One that it rejects is flagged as bad if the sync bytes are in step both
 * before and after it. If not it was cut, or was never sent; the next packet to go out
 * then tells how many are missing.
 *
 * Input is taken only when the bit buffer has nothing more to give, so the output does
 * not depend on how many segments a step is offered.
 */
#include <linux/math64.h>
#include <linux/string.h>

#include "dvbs/dvb.h"

#define TRANSPORT_ERROR	0x80
#define STEP_SEGMENTS	6
#define STEP_PLACES	4096
/* Packets tried before the one where a search ended, whose sync bytes may be damaged. */
#define LOOK_BACK	8
/* Cut packets in a row that end a lock. */
#define CUT_MAX		KFEC_FORNEY_BRANCHES
/* Bad packets across which the dispersal phase is trusted. Losing whole rows spoils more. */
#define PHASE_TRUST	8
/* Starts that are nearer than this are those of one packet, seen twice. */
#define SPACING_BITS	(KFEC_DVB_ROW_BITS - 16)

static_assert(LOOK_BACK + CUT_MAX + 2 * KFEC_FORNEY_BRANCHES + KFEC_DVB_FLYWHEEL +
	      2 * STEP_SEGMENTS < KFEC_DVB_BUFFER_ROWS, "the bit buffer is too short");
static_assert(2 * KFEC_DVB_BATCH <= KFEC_STEP_FRAMES, "each packet may follow a gap");

/**
 * struct lock - the packet boundaries that are being followed; zeros while searching
 * @next: the next packet
 * @held: there is a lock
 * @begun: the signal was there at the start of an earlier packet
 * @waiting: @next is past repair, and whether it was cut is undecided
 * @trust: bad packets that may still pass before the phase of @next must be found again
 * @cut: packets cut since the last that went out
 * @proven: a packet has gone out, and none was cut since
 */
struct lock {
	struct kfec_dvb_place next;
	bool held;
	bool begun;
	bool waiting;
	unsigned int trust;
	unsigned int cut;
	bool proven;
};

/**
 * struct decoder - a stream's state
 * @lock: the packet boundaries
 * @search: the first place in @buffer that a search has yet to try
 * @fresh: the least input offset of a packet that has not gone out already
 * @flushed: the last packet that went out was a transmitter's last
 * @live: the inner decoder has a run of bits going
 * @unlocked: it had no lock when it wrote the last segment
 * @ended: nothing more will be added to @buffer until it is emptied
 * @locked: what is reported
 * @batch: the words of a step
 * @buffer: the bits
 */
struct decoder {
	struct lock lock;
	u64 search;
	u64 fresh;
	bool flushed;
	bool live;
	bool unlocked;
	bool ended;
	bool locked;
	struct kfec_dvb_batch batch;
	struct kfec_dvb_buffer buffer;
};

static size_t state_size(const void *params)
{
	return kfec_chain_state_size(params, sizeof(struct decoder));
}

static size_t out_max(const void *params)
{
	return (size_t)KFEC_DVB_BATCH * KFEC_DVB_PACKET;
}

/* At every rate, SPACING_BITS take more values than a row has bits. */
static u64 bound(const void *params, u64 in_len)
{
	return div_u64(in_len, KFEC_DVB_ROW_BITS) * KFEC_DVB_PACKET;
}

static void reset(const void *params, void *state)
{
	struct decoder *decoder = state;

	memset(decoder, 0, offsetof(struct decoder, buffer.bytes));
	kfec_dvb_batch_init(params, &decoder->batch, state, sizeof(*decoder));
}

static bool is_buffered(const struct decoder *decoder, u64 bit)
{
	return bit + KFEC_DVB_SPAN_BITS <= decoder->buffer.end;
}

static void acquire(struct decoder *decoder, struct kfec_dvb_place place)
{
	unsigned int i;

	for (i = 0; i < LOOK_BACK && place.bit >= decoder->buffer.start + KFEC_DVB_ROW_BITS; i++) {
		place.bit -= KFEC_DVB_ROW_BITS;
		place.phase = (place.phase + KFEC_DVB_GROUP - 1) % KFEC_DVB_GROUP;
	}
	decoder->lock = (struct lock){ .next = place, .held = true };
}

/* Looks for a lock. Like follow(), returns whether it made progress. */
static bool search(struct decoder *decoder)
{
	struct kfec_dvb_place place = {};
	unsigned int i;

	decoder->search = max(decoder->search, decoder->buffer.start);
	for (i = 0; i < STEP_PLACES && is_buffered(decoder, decoder->search); i++) {
		place.bit = decoder->search++;
		if (kfec_dvb_sync_find(&decoder->buffer, &place)) {
			acquire(decoder, place);
			return true;
		}
	}
	return i;
}

/* Finds the dispersal phase, which Reed-Solomon cannot check. Returns whether it is certain. */
static bool settle_phase(struct decoder *decoder, u8 sync)
{
	struct lock *lock = &decoder->lock;

	if (sync == KFEC_DVB_GROUP_SYNC) {
		lock->next.phase = 0;
		return true;
	}
	if (lock->trust && lock->next.phase)
		return true;
	return kfec_dvb_sync_phase(&decoder->buffer, &lock->next) && lock->next.phase;
}

/* Nothing is missing between one whole transmission and the next. */
static void report_gap(struct kfec_call *call, struct kfec_step *step, u64 until)
{
	const struct decoder *decoder = call->scratch;
	const struct kfec_dvb_buffer *buffer = &decoder->buffer;
	const u32 row = KFEC_DVB_ROW_BITS * buffer->rate_coded;
	u64 missing = (until - decoder->fresh) * buffer->rate_data + row / 2;

	if (!decoder->fresh || missing < row ||
	    (decoder->flushed && kfec_dvb_sync_starts(buffer, &decoder->lock.next)))
		return;

	call->counts.blocks++;
	call->counts.failed++;
	step->frames[step->n_frames++] = (struct kfec_frame){
		.in_offset = decoder->fresh,
		.out_offset = step->out_offset + step->produced,
		.status = -EBADMSG,
		.cause = KFEC_CAUSE_GAP,
		.detail = min_t(u64, div_u64(missing, row), U32_MAX),
	};
}

/* @corrected is negative for a bad packet. */
static void deliver(struct kfec_call *call, struct kfec_step *step, const u8 *data, int corrected,
		    enum kfec_cause cause)
{
	struct decoder *decoder = call->scratch;
	const struct kfec_dvb_place *place = &decoder->lock.next;
	struct kfec_frame frame = {
		.in_offset = kfec_dvb_buffer_offset(&decoder->buffer, place->bit),
		.out_offset = step->out_offset + step->produced,
		.len = KFEC_DVB_PACKET,
		.corrected = max(corrected, 0),
		.status = min(corrected, 0),
		.cause = cause,
	};
	u8 *packet = step->out + step->produced;

	decoder->lock.begun = true;
	decoder->lock.proven = true;
	decoder->lock.cut = 0;
	decoder->search = max(decoder->search, place->bit + 1);
	if (frame.in_offset < decoder->fresh)
		return;
	report_gap(call, step, frame.in_offset);
	decoder->fresh = kfec_dvb_buffer_offset(&decoder->buffer, place->bit + SPACING_BITS);
	decoder->flushed = kfec_dvb_sync_flushed(call->params, &decoder->buffer, place);

	kfec_dvb_disperse(call->params, place->phase, data, packet);
	packet[0] = KFEC_DVB_SYNC;
	if (frame.status)
		packet[1] |= TRANSPORT_ERROR;
	step->produced += KFEC_DVB_PACKET;

	call->counts.blocks++;
	call->counts.corrected += frame.corrected;
	call->counts.failed += !!frame.status;
	step->frames[step->n_frames++] = frame;
}

/* Constant input is a codeword too, but has no sync byte. */
static bool repair(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	u8 sync = word->data[0];

	if (word->status > 0 && !word->positions[0])
		sync ^= word->values[0];
	if (word->status < 0 || (sync != KFEC_DVB_SYNC && sync != KFEC_DVB_GROUP_SYNC))
		return false;
	kfec_rs_repair(rs, word, false);
	return true;
}

static void take_rejected(struct kfec_call *call, struct kfec_step *step, const u8 *data)
{
	struct decoder *decoder = call->scratch;
	struct lock *lock = &decoder->lock;
	enum kfec_dvb_verdict verdict = KFEC_DVB_CUT;

	lock->begun |= kfec_dvb_sync_begins(&decoder->buffer, &lock->next);
	if (lock->begun)
		verdict = kfec_dvb_sync_judge(&decoder->buffer, &lock->next, decoder->ended);

	lock->waiting = verdict == KFEC_DVB_UNDECIDED;
	if (lock->waiting)
		return;
	if (verdict == KFEC_DVB_WHOLE) {
		deliver(call, step, data, -EBADMSG, KFEC_CAUSE_NONE);
	} else {
		lock->proven = false;
		lock->cut += lock->next.bit + 1 >= decoder->search;
	}
	lock->trust -= !!lock->trust;
}

static void take_word(struct kfec_call *call, struct kfec_step *step,
		      const struct kfec_rs_word *word)
{
	const struct kfec_dvb *dvb = call->params;
	struct decoder *decoder = call->scratch;
	struct lock *lock = &decoder->lock;

	lock->waiting = false;
	if (repair(&dvb->chain.rs, word)) {
		lock->trust = settle_phase(decoder, word->data[0]) ? PHASE_TRUST : 0;
		deliver(call, step, word->data, lock->trust ? word->status : -EBADMSG,
			lock->trust ? KFEC_CAUSE_NONE : KFEC_CAUSE_SLIP);
	} else {
		take_rejected(call, step, word->data);
	}
	if (lock->waiting)
		return;

	lock->next.bit += KFEC_DVB_ROW_BITS;
	lock->next.phase = (lock->next.phase + 1) % KFEC_DVB_GROUP;
	if (lock->cut == CUT_MAX)
		*lock = (struct lock){};
}

/*
 * Collects the word that begins @shift bits, 0 to 7, into @rows, and xors each
 * byte with @flip. Reads up to one byte past its KFEC_FORNEY_BRANCHES rows.
 */
static void deinterleave(const u8 *rows, unsigned int shift, u8 flip, u8 *word)
{
	unsigned int branch, i;

	for (branch = 0; branch < KFEC_FORNEY_BRANCHES; branch++, rows += KFEC_FORNEY_WORD)
		for (i = branch; i < KFEC_FORNEY_WORD; i += KFEC_FORNEY_BRANCHES)
			word[i] = get_unaligned_be16(rows + i) >> (8 - shift) ^ flip;
}

static bool follow(struct kfec_call *call, struct kfec_step *step)
{
	const struct kfec_dvb *dvb = call->params;
	struct decoder *decoder = call->scratch;
	struct kfec_dvb_batch *batch = &decoder->batch;
	struct lock *lock = &decoder->lock;
	u64 bit = lock->next.bit;
	unsigned int count, i;

	if (!is_buffered(decoder, bit)) {
		/* The rest of the buffer may still hold packets at other boundaries. */
		if (decoder->ended)
			*lock = (struct lock){};
		return decoder->ended;
	}
	if (lock->waiting &&
	    kfec_dvb_sync_judge(&decoder->buffer, &lock->next, decoder->ended) ==
	    KFEC_DVB_UNDECIDED)
		return false;

	for (count = 0; count < batch->size && is_buffered(decoder, bit); count++) {
		deinterleave(kfec_dvb_buffer_at(&decoder->buffer, bit), bit % 8,
			     lock->next.flip, batch->bytes[count]);
		bit += KFEC_DVB_ROW_BITS;
	}
	kfec_rs_decode(&dvb->chain.rs, kfec_rs_loops(call->impl), batch->words, count);
	for (i = 0; i < count && lock->held && (!i || !lock->waiting); i++)
		take_word(call, step, &batch->words[i]);
	return true;
}

/* Readies the buffer for a new run. Returns false if its bits must all be processed first. */
static bool seek(struct decoder *decoder, const struct kfec_segment *segment)
{
	if (decoder->buffer.end && !decoder->ended) {
		decoder->ended = !kfec_dvb_buffer_seek(&decoder->buffer, segment);
		return !decoder->ended;
	}
	kfec_dvb_buffer_begin(&decoder->buffer, segment);
	decoder->search = 0;
	decoder->ended = false;
	return true;
}

static void take_segments(struct decoder *decoder, struct kfec_step *step)
{
	const struct kfec_segment *segment = (const struct kfec_segment *)step->in;
	size_t count = min_t(size_t, step->in_len / sizeof(*segment), STEP_SEGMENTS), i;

	for (i = 0; i < count; i++, segment++) {
		bool first = (segment->flags & KFEC_SEGMENT_FIRST) || !decoder->live;

		if (first && (i || (segment->bits && !seek(decoder, segment))))
			break;
		decoder->unlocked = segment->flags & KFEC_SEGMENT_UNLOCKED;
		decoder->live = segment->bits || !first;
		if (segment->bits)
			kfec_dvb_buffer_append(&decoder->buffer, segment);
		step->consumed += sizeof(*segment);
	}
}

static int decode_step(struct kfec_call *call, struct kfec_step *step)
{
	struct decoder *decoder = call->scratch;

	step->busy = decoder->lock.held ? follow(call, step) : search(decoder);
	if (!step->busy && step->in_len) {
		take_segments(decoder, step);
		step->busy = true;
	} else if (!step->busy && step->finish && !decoder->ended) {
		decoder->ended = true;
		step->busy = true;
	}
	/* Draining the buffer at the end of the input is no loss of lock. */
	if (!decoder->ended || step->in_len)
		decoder->locked = decoder->live && !decoder->unlocked && decoder->lock.proven;
	call->counts.locked = decoder->locked;
	return 0;
}

const struct kfec_stream_ops kfec_dvb_outer_ops = {
	.state_size = state_size,
	.out_max = out_max,
	.bound = bound,
	.reset = reset,
	.step = decode_step,
};
