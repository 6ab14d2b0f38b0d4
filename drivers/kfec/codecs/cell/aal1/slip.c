// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Noticing that a byte stream of aal1 cells has slipped. The receiver then takes
 * data for headers: most are invalid, or in sparse data all the same. Noise and
 * wipes do that too, and also cost the lock. Only after a slip do the headers
 * count on at another place in each cell.
 */
#include <linux/string.h>

#include "codecs/cell/aal1/header.h"
#include "codecs/cell/aal1/slip.h"

/* A lone misfit is a damaged header or a duplicate, and not worth a hunt. */
#define MISFITS_TO_HUNT	2
/* Headers in sequence that prove a slip. In noise each after the first has a chance of 2^-7. */
#define RUN_MIN		4

/* The count of an undamaged header, plus 1; or 0. */
static unsigned int read_count(const struct kfec_cell_code *code, const u8 *bytes)
{
	struct kfec_cell_header header;
	bool wary = true;

	return kfec_cell_header_read(code, bytes, &wary, &header) ? header.sn + 1 : 0;
}

static unsigned int read_candidate(const struct kfec_slip *slip, const struct kfec_cell_code *code,
				   const u8 *cell)
{
	const unsigned int len = code->header, end = slip->candidate + 1;
	u8 joined[2 * KFEC_SLIP_HEADER_MAX];

	if (end >= len)
		return read_count(code, cell + end - len);
	memcpy(joined, slip->tail, len);
	memcpy(joined + len, cell, len);
	return read_count(code, joined + end);
}

static void hunt(struct kfec_slip *slip, const struct kfec_cell_code *code, const u8 *cell)
{
	const unsigned int size = code->header + code->payload;
	unsigned int i, next = slip->sn % code->range + 1;

	if (slip->run && read_candidate(slip, code, cell) == next) {
		slip->sn = next;
		slip->found = ++slip->run >= RUN_MIN;
		return;
	}

	/* A count of 0 is no candidate, as every zero byte is such a header. */
	for (i = 0, slip->run = 0; i < size && !slip->run; i++) {
		if (++slip->candidate == size)
			slip->candidate = 0;
		slip->sn = read_candidate(slip, code, cell);
		slip->run = slip->sn > 1 && slip->candidate != code->header - 1;
	}
}

/* For each cell while there are misfits, and otherwise for any that is not the one expected. */
void kfec_slip_watch(struct kfec_slip *slip, const struct kfec_cell_code *code, const u8 *cell,
		     u64 index)
{
	const unsigned int count = read_count(code, cell);

	if (index != slip->index)
		memset(slip->counts, 0, sizeof(slip->counts));
	if (!count || count == slip->counts[0] || count == slip->counts[1])
		slip->misfits += slip->misfits < KFEC_BAD_HEADERS_MAX;
	else if (slip->misfits && !--slip->misfits)
		*slip = (struct kfec_slip){};

	if (slip->misfits >= MISFITS_TO_HUNT && !slip->found)
		hunt(slip, code, cell);
	slip->lost |= slip->found || slip->misfits == KFEC_BAD_HEADERS_MAX;

	slip->index = index + 1;
	slip->counts[1] = slip->counts[0];
	slip->counts[0] = count;
	memcpy(slip->tail, cell + code->payload, code->header);
}
