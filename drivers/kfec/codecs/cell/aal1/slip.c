// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Detects that bytes were dropped from or inserted into a stream of aal1 cells.
 *
 * The receiver then reads data as headers: most are invalid, or in sparse data all
 * the same. Noise and wipes do that too, and also cost the lock. Only after a slip
 * do valid headers count on at another place in each cell, which is hunted for.
 */
#include "codecs/cell/cell.h"

/* A lone bad header is damage or a duplicate, and not worth a hunt. */
#define BAD_HEADERS_TO_HUNT	2
/* Headers in sequence that prove a slip. In noise each after the first has a chance of 2^-7. */
#define RUN_MIN			4

/* The SN of an undamaged header, plus 1; or 0. */
static unsigned int read_sn(const struct kfec_cell_code *code, const u8 *bytes)
{
	enum kfec_header_mode mode = KFEC_HEADER_DETECTION;
	bool csi;

	return kfec_aal1_header_read(code, bytes, &mode, &csi) + 1;
}

static unsigned int read_candidate(const struct kfec_slip *slip, const struct kfec_cell_code *code,
				   const u8 *cell)
{
	const unsigned int len = code->header, end = slip->candidate + 1;
	u8 joined[2 * KFEC_AAL1_HEADER_MAX];

	if (end >= len)
		return read_sn(code, cell + end - len);
	memcpy(joined, slip->tail, len);
	memcpy(joined + len, cell, len);
	return read_sn(code, joined + end);
}

/* Follows the candidate, or moves on to the next. Returns whether it has proved a slip. */
static bool hunt(struct kfec_slip *slip, const struct kfec_cell_code *code, const u8 *cell)
{
	const unsigned int size = code->size;
	unsigned int i, next = slip->sn % code->range + 1;

	if (slip->run && read_candidate(slip, code, cell) == next) {
		slip->sn = next;
		return ++slip->run >= RUN_MIN;
	}

	/* An SN of 0 is no candidate, as every zero byte is such a header. */
	for (i = 0, slip->run = 0; i < size && !slip->run; i++) {
		if (++slip->candidate == size)
			slip->candidate = 0;
		slip->sn = read_candidate(slip, code, cell);
		slip->run = slip->sn > 1 && slip->candidate != code->header - 1;
	}
	return false;
}

/* For each cell while there are bad headers, and otherwise for any that is not the one expected. */
void kfec_slip_test(struct kfec_slip *slip, const struct kfec_cell_code *code, const u8 *cell,
		    u64 offset)
{
	const unsigned int sn = read_sn(code, cell);

	if (offset != slip->offset)
		memset(slip->recent, 0, sizeof(slip->recent));
	if (!sn || sn == slip->recent[0] || sn == slip->recent[1])
		slip->bad_headers += slip->bad_headers < KFEC_BAD_HEADERS_MAX;
	else if (slip->bad_headers && !--slip->bad_headers)
		*slip = (struct kfec_slip){ .state = KFEC_SLIP_NONE };

	if (slip->state < KFEC_SLIP_FOUND && slip->bad_headers >= BAD_HEADERS_TO_HUNT) {
		if (hunt(slip, code, cell))
			slip->state = KFEC_SLIP_FOUND;
		else if (slip->bad_headers == KFEC_BAD_HEADERS_MAX)
			slip->state = KFEC_SLIP_SUSPECTED;
	}

	slip->offset = offset + code->size;
	slip->recent[1] = slip->recent[0];
	slip->recent[0] = sn;
	memcpy(slip->tail, cell + code->payload, code->header);
}
