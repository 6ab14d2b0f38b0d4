/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_SLIP_H
#define KFEC_CELL_SLIP_H

#include "codecs/cell/codec.h"

/* Bad headers that lose a lock. With one in ten damaged, that is once in 10^15 cells. */
#define KFEC_BAD_HEADERS_MAX	16
/* Bytes in the longest aal1 header. */
#define KFEC_SLIP_HEADER_MAX	3

/**
 * struct kfec_slip - whether aal1's headers are where a receiver looks for them
 * @index: of the cell that should be seen next
 * @counts: of the last two headers, plus 1; 0 for none
 * @misfits: cells whose header did not fit, less those since whose header did
 * @lost: there have been too many to trust the cells' boundaries
 * @found: headers run on at another place, so bytes were dropped or inserted
 * @told: a failed block has had that as its cause
 * @candidate: the byte of a cell where such headers may end
 * @sn: of the last header there
 * @run: how many have come there in sequence
 * @tail: the end of the last cell, where one may begin
 */
struct kfec_slip {
	u64 index;
	unsigned int counts[2];
	unsigned int misfits;
	bool lost;
	bool found;
	bool told;
	unsigned int candidate;
	unsigned int sn;
	unsigned int run;
	u8 tail[KFEC_SLIP_HEADER_MAX];
};

void kfec_slip_watch(struct kfec_slip *slip, const struct kfec_cell_code *code, const u8 *cell,
		     u64 index);

#endif /* KFEC_CELL_SLIP_H */
