// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Cell delineation: finds checked cells in a byte stream by their header check, with
 * the states that ITU-T I.432.1 gives ATM's.
 *
 * When a header is not where it should be, the hunt starts just after the one before:
 * if bytes were dropped, the next cell began early. Random bytes pass for a header
 * about once in 2^21 places, and for two in a row, of one size, next to never.
 */
#include "codecs/cell/cell.h"

/* Work is counted in bytes of cells. Testing a header's check takes as long as this many. */
#define HEADER_WORK	32U

/* Places that a hunt tries in one call. */
#define HUNT_PLACES	128U

/* Once kfec_delineation_next() wants more. Returns how much it took. */
size_t kfec_delineation_fill(struct kfec_delineation *window, const u8 *in, const u8 *marks,
			     size_t len)
{
	const unsigned int used = window->at - window->back;
	u8 *const held_marks = window->bytes + window->size;

	len = min_t(size_t, len, KFEC_DELINEATION_INTAKE);
	if (window->len + len > window->size) {
		window->len -= used;
		window->at -= used;
		window->base += used;
		memmove(window->bytes, window->bytes + used, window->len);
		if (window->marked)
			memmove(held_marks, held_marks + used, window->len);
		len = min_t(size_t, len, window->size - window->len);
	}

	if (marks && !window->marked)
		memset(held_marks, 0, window->len);
	window->marked |= !!marks;
	if (marks)
		memcpy(held_marks + window->len, marks, len);
	else if (window->marked)
		memset(held_marks + window->len, 0, len);
	memcpy(window->bytes + window->len, in, len);
	window->len += len;
	return len;
}

/* Counts the input before @offset that was in no cell. */
static void skip_to(struct kfec_delineation *window, struct kfec_receiver *rx, u64 offset)
{
	if (offset > window->covered)
		rx->counts.skipped += offset - window->covered;
	window->covered = max(window->covered, offset);
}

static void take_cell(struct kfec_delineation *window, struct kfec_receiver *rx, u64 header)
{
	const unsigned int size = kfec_header_size(header);
	const u64 offset = window->base + window->at;
	const u8 *cell = window->bytes + window->at;

	skip_to(window, rx, offset);
	kfec_checked_put_at(rx, header, cell, offset,
			    window->marked && memchr_inv(cell + window->size, 0, size));
	window->covered = max(window->covered, offset + size);
	/* Of a cell that is too large for the receiver, the window keeps only the end. */
	window->back = min(size, rx->cell_size) - 1;
	window->at += size;
}

static void lose_sync(struct kfec_delineation *window, struct kfec_receiver *rx)
{
	if (window->back)
		kfec_checked_doubt_last(rx);
	window->at = window->back ? window->at - window->back : window->at + 1;
	window->back = 0;
	window->state = KFEC_HUNT;
	rx->counts.locked = false;
}

/* A cell of the expected block needs no PRESYNC: its 40 bits of shape confirm it. */
static unsigned int hunt(struct kfec_delineation *window, const struct kfec_checked *checked)
{
	const unsigned int end = min(window->at + HUNT_PLACES, window->len - KFEC_CELLS_HEADER + 1);
	unsigned int work = 0;
	u64 header;

	for (; window->at < end; window->at++) {
		header = get_unaligned_be64(window->bytes + window->at);
		work += HEADER_WORK / 4;
		if (!kfec_header_is_sane(header))
			continue;
		work += HEADER_WORK;
		if (!kfec_header_is_valid(header))
			continue;
		window->state = kfec_header_shape(header) == kfec_header_shape(checked->expected) ?
				KFEC_SYNC : KFEC_PRESYNC;
		break;
	}
	return work;
}

static unsigned int presync(struct kfec_delineation *window, bool ended)
{
	const u64 header = get_unaligned_be64(window->bytes + window->at);
	const unsigned int size = kfec_header_size(header), left = window->len - window->at;
	bool confirmed = left == size;
	u64 next;

	if (left >= size + KFEC_CELLS_HEADER) {
		next = get_unaligned_be64(window->bytes + window->at + size);
		confirmed = kfec_header_is_near(next, kfec_header_next(header)) ||
			    (kfec_header_is_valid(next) && kfec_header_size(next) == size);
	} else if (!ended) {
		return 0;
	}
	window->state = confirmed ? KFEC_SYNC : KFEC_HUNT;
	window->at += !confirmed;
	return 2 * HEADER_WORK;
}

static unsigned int follow(struct kfec_delineation *window, struct kfec_receiver *rx, bool ended)
{
	const u64 header = kfec_checked_read_header(&rx->checked, window->bytes + window->at);
	const unsigned int size = kfec_header_size(header);

	if (header && window->at + size <= window->len) {
		take_cell(window, rx, header);
		return size + 2 * HEADER_WORK;
	}
	if (header && !ended)
		return 0;
	/* A last cell that is cut short says nothing against the one before. */
	if (header)
		window->back = 0;
	lose_sync(window, rx);
	return HEADER_WORK;
}

/*
 * Looks for the next cell, and puts at most one into @rx, which is settled.
 * Returns the work that took, in bytes of cells. That is 0 if it needs more input;
 * or, once the input has @ended, if there is no cell left.
 */
unsigned int kfec_delineation_next(struct kfec_delineation *window, struct kfec_receiver *rx,
				   bool ended)
{
	if (window->at + KFEC_CELLS_HEADER > window->len) {
		if (ended)
			skip_to(window, rx, window->base + window->len);
		return 0;
	}
	if (window->state == KFEC_SYNC)
		return follow(window, rx, ended);
	return window->state == KFEC_HUNT ? hunt(window, &rx->checked) : presync(window, ended);
}
