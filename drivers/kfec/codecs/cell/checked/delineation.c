// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Cells find their own boundaries by their header check, as ATM's do.
 *
 * When a header is not where it should be, the hunt starts just after the one before:
 * if bytes were dropped, the next cell began early. Random bytes pass for a header
 * about once in 2^21 places, and for two in a row, of one size, never.
 */
#include "codecs/cell/checked/delineation.h"

/* Work is counted in bytes of cells. Testing a header's check takes as long as this many. */
#define HEADER_WORK	32U

/* Places that a hunt tries in one call. */
#define HUNT_PLACES	128U

void kfec_delineation_reset(struct kfec_delineation *line)
{
	memset(line, 0, offsetof(struct kfec_delineation, bytes));
}

/* Once kfec_delineation_next() wants more. Returns how much it took. */
size_t kfec_delineation_fill(struct kfec_delineation *line, const u8 *in, const u8 *marks,
			     size_t len)
{
	const unsigned int used = line->at - line->back;

	len = min_t(size_t, len, KFEC_DELINEATION_INTAKE);
	if (line->len + len > KFEC_DELINEATION_WINDOW) {
		line->len -= used;
		line->at -= used;
		line->base += used;
		memmove(line->bytes, line->bytes + used, line->len);
		if (line->marked)
			memmove(line->marks, line->marks + used, line->len);
	}

	if (marks && !line->marked)
		memset(line->marks, 0, line->len);
	line->marked |= !!marks;
	if (marks)
		memcpy(line->marks + line->len, marks, len);
	else if (line->marked)
		memset(line->marks + line->len, 0, len);
	memcpy(line->bytes + line->len, in, len);
	line->len += len;
	return len;
}

/* Counts the input before @offset that was in no cell. */
static void skip_to(struct kfec_delineation *line, struct kfec_receiver *receiver, u64 offset)
{
	if (offset > line->covered)
		receiver->assembly.counts.skipped += offset - line->covered;
	line->covered = max(line->covered, offset);
}

static void take_cell(struct kfec_delineation *line, struct kfec_receiver *receiver, u64 header)
{
	const unsigned int size = kfec_header_size(header);
	const u64 offset = line->base + line->at;

	skip_to(line, receiver, offset);
	kfec_checked_put(receiver, header, line->bytes + line->at, offset,
			 line->marked && memchr_inv(line->marks + line->at, 0, size));
	line->covered = max(line->covered, offset + size);
	line->back = size - 1;
	line->at += size;
}

static void lose_sync(struct kfec_delineation *line, struct kfec_receiver *receiver)
{
	if (line->back)
		kfec_checked_doubt_last(receiver);
	line->at = line->back ? line->at - line->back : line->at + 1;
	line->back = 0;
	line->state = KFEC_HUNT;
	receiver->assembly.counts.locked = false;
}

/* A cell of the block under way needs no second header: its 40 bits of shape are known. */
static unsigned int hunt(struct kfec_delineation *line, const struct kfec_checked *checked)
{
	const unsigned int end = min(line->at + HUNT_PLACES, line->len - KFEC_CELLS_HEADER + 1);
	unsigned int work = 0;
	u64 header;

	for (; line->at < end; line->at++) {
		header = get_unaligned_be64(line->bytes + line->at);
		work += HEADER_WORK / 4;
		if (!kfec_header_is_sane(header))
			continue;
		work += HEADER_WORK;
		if (!kfec_header_is_valid(header))
			continue;
		line->state = kfec_header_shape(header) == kfec_header_shape(checked->expected) ?
			      KFEC_SYNC : KFEC_PRESYNC;
		break;
	}
	return work;
}

static unsigned int presync(struct kfec_delineation *line, bool ended)
{
	const u64 header = get_unaligned_be64(line->bytes + line->at);
	const unsigned int size = kfec_header_size(header), left = line->len - line->at;
	bool confirmed = left == size;
	u64 next;

	if (left >= size + KFEC_CELLS_HEADER) {
		next = get_unaligned_be64(line->bytes + line->at + size);
		confirmed = kfec_header_is_near(next, kfec_header_next(header)) ||
			    (kfec_header_is_valid(next) && kfec_header_size(next) == size);
	} else if (!ended) {
		return 0;
	}
	line->state = confirmed ? KFEC_SYNC : KFEC_HUNT;
	line->at += !confirmed;
	return 2 * HEADER_WORK;
}

static unsigned int follow(struct kfec_delineation *line, struct kfec_receiver *receiver,
			   bool ended)
{
	const u64 header = kfec_checked_read_header(receiver->checked, line->bytes + line->at);
	const unsigned int size = kfec_header_size(header);

	if (header && line->at + size <= line->len) {
		take_cell(line, receiver, header);
		return size + 2 * HEADER_WORK;
	}
	if (header && !ended)
		return 0;
	/* A last cell that is cut short says nothing against the one before. */
	if (header)
		line->back = 0;
	lose_sync(line, receiver);
	return HEADER_WORK;
}

/*
 * Looks for the next cell, and puts at most one into @receiver, which is settled.
 * Returns the work that took, in bytes of cells. That is 0 if it needs more input;
 * or, once the input has @ended, if there is no cell left.
 */
unsigned int kfec_delineation_next(struct kfec_delineation *line, struct kfec_receiver *receiver,
				   bool ended)
{
	if (line->at + KFEC_CELLS_HEADER > line->len) {
		if (ended)
			skip_to(line, receiver, line->base + line->len);
		return 0;
	}
	if (line->state == KFEC_SYNC)
		return follow(line, receiver, ended);
	return line->state == KFEC_HUNT ? hunt(line, receiver->checked) : presync(line, ended);
}
