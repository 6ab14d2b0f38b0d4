/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Finding checked cells in a stream of bytes. */
#ifndef KFEC_CELL_DELINEATION_H
#define KFEC_CELL_DELINEATION_H

#include "codecs/cell/checked/checked.h"

/* The input that one step takes. */
#define KFEC_DELINEATION_INTAKE	16384U

/* Room for that, the last cell, a candidate and the header after it; and as much to move in. */
#define KFEC_DELINEATION_WINDOW	(2 * (KFEC_DELINEATION_INTAKE + 3 * KFEC_CELLS_SIZE_MAX))

/**
 * enum kfec_delineation_state - as in ATM's cell delineation, ITU-T I.432.1
 * @KFEC_SYNC: a cell starts here
 * @KFEC_HUNT: each byte is tried as the start of a header
 * @KFEC_PRESYNC: one is here, and counts if another follows its cell
 */
enum kfec_delineation_state {
	KFEC_SYNC,
	KFEC_HUNT,
	KFEC_PRESYNC,
};

/**
 * struct kfec_delineation - input that has not been cut into cells yet
 * @state: what is known of the byte at @at
 * @at: the next byte to look at, in @bytes
 * @back: in sync, how far back a hunt would start
 * @len: bytes in @bytes
 * @base: the offset of @bytes in the input
 * @covered: the offset at which the last cell ended
 * @marked: @marks is in use
 * @bytes: the window
 * @marks: its erasure marks
 */
struct kfec_delineation {
	enum kfec_delineation_state state;
	unsigned int at;
	unsigned int back;
	unsigned int len;
	u64 base;
	u64 covered;
	bool marked;
	u8 bytes[KFEC_DELINEATION_WINDOW];
	u8 marks[KFEC_DELINEATION_WINDOW];
};

void kfec_delineation_reset(struct kfec_delineation *line);
size_t kfec_delineation_fill(struct kfec_delineation *line, const u8 *in, const u8 *marks,
			     size_t len);
unsigned int kfec_delineation_next(struct kfec_delineation *line, struct kfec_receiver *receiver,
				   bool ended);

#endif /* KFEC_CELL_DELINEATION_H */
