/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * aal1's part of a receiver: see Documentation/codes/aal1.rst. SN is a header's sequence
 * number, either AAL1's own of 3 bits ("short") or one of 8 or 16 ("wide"). A link's
 * own numbers are taken as a wide SN that never wraps.
 */
#ifndef KFEC_CELL_AAL1_H
#define KFEC_CELL_AAL1_H

#include <linux/kfec_cell.h>

#include "codecs/rs/coding.h"

/* The modulus of a short SN. */
#define KFEC_CELL_SHORT_RANGE	8U

/* With a wide SN, a block's data is followed by this byte and then zeros. */
#define KFEC_CELL_END_MARK	0x80

/* Bytes in the longest header. */
#define KFEC_AAL1_HEADER_MAX	3

struct kfec_arrival;
struct kfec_cell_code;
struct kfec_receiver;

/* The 1-byte header's decoder corrects one bad bit, but only detects it after a damaged header. */
enum kfec_header_mode {
	KFEC_HEADER_CORRECTION,
	KFEC_HEADER_DETECTION,
};

/**
 * enum kfec_sn_state - the states of sequence checking
 * @KFEC_SN_START: no cell has been accepted
 * @KFEC_SN_SYNC: the expected SN is trusted
 * @KFEC_SN_OUT_OF_SEQUENCE: with a short SN, the last cell was discarded as misinserted
 * @KFEC_SN_RECOVERING: one cell has been accepted since then
 */
enum kfec_sn_state {
	KFEC_SN_START,
	KFEC_SN_SYNC,
	KFEC_SN_OUT_OF_SEQUENCE,
	KFEC_SN_RECOVERING,
};

/**
 * struct kfec_sn_check - what the next cell should be
 * @state: see there
 * @sn: its sequence number
 * @position: its place in the current block; the block's length at its end
 * @base: with a wide SN, the number of the current block's first cell
 * @blocks_missed: with a short SN, whole blocks already reported lost in this gap
 */
struct kfec_sn_check {
	enum kfec_sn_state state;
	unsigned int sn;
	unsigned int position;
	u64 base;
	unsigned int blocks_missed;
};

/**
 * enum kfec_alignment - how sure it is that a block's cells are in their places
 * @KFEC_ALIGNMENT_CONFIRMED: the next block started where it should
 * @KFEC_ALIGNMENT_ASSUMED: nothing speaks against it
 * @KFEC_ALIGNMENT_DOUBTFUL: only spare parity can confirm it
 * @KFEC_ALIGNMENT_BROKEN: they are not
 * @KFEC_ALIGNMENT_REMNANT: they are no block, but the end of one that has already failed
 */
enum kfec_alignment {
	KFEC_ALIGNMENT_CONFIRMED,
	KFEC_ALIGNMENT_ASSUMED,
	KFEC_ALIGNMENT_DOUBTFUL,
	KFEC_ALIGNMENT_BROKEN,
	KFEC_ALIGNMENT_REMNANT,
};

/**
 * struct kfec_aal1_block - the block being received, whose payloads are in the matrix
 * @slots: an &enum kfec_slot for each cell
 * @arrived: slots that are not empty
 * @good: cells that can be used
 * @alignment: the worst that has been found
 * @after_gap: cells may be missing just before it, and no failed block shows that
 * @csi_from: the next free position when a cell with CSI was discarded in mid-block, or 0
 * @csi_to: what that position would be in a block that the discarded cell began
 */
struct kfec_aal1_block {
	u8 *slots;
	unsigned int arrived;
	unsigned int good;
	enum kfec_alignment alignment;
	bool after_gap;
	unsigned int csi_from;
	unsigned int csi_to;
};

/**
 * struct kfec_aal1_evidence - what decoding the block's rows has shown
 * @changed: for each row, the bytes that decoding changed
 * @before: one step's rows of the two @edges and then of the erased cells, before decoding
 * @edges: the first and the last cell that is not erased
 * @edge_errors: how many rows had an error in each of those
 * @cause: why the weakest row so far is unverified, or KFEC_CAUSE_NONE
 * @has_parity: a row was found whose parity is not zero
 * @failed: a row was past repair
 */
struct kfec_aal1_evidence {
	int *changed;
	u8 *before;
	unsigned int edges[2];
	unsigned int edge_errors[2];
	enum kfec_cause cause;
	bool has_parity;
	bool failed;
};

/**
 * struct kfec_mismatch - the test for a sender with another number of repair cells
 * @first: the block's first row that had more or fewer roots than ours, at full length
 * @budget: syndromes that may still be computed for this block
 * @rank: of the block's rows so far, or 2 if it is more
 * @roots: the fewest consecutive roots that any of them had
 * @cut_short: the budget ran out, so they may have more
 * @matched: some block has shown the code to be ours
 * @found: the last block to show anything showed that it is not
 * @found_roots: how many that block had, or 0 if unknown
 */
struct kfec_mismatch {
	u8 first[U8_MAX];
	unsigned int budget;
	unsigned int rank;
	unsigned int roots;
	bool cut_short;
	bool matched;
	bool found;
	unsigned int found_roots;
};

/**
 * enum kfec_slip_state - whether the input is cut into cells at the right bytes
 * @KFEC_SLIP_NONE: it seems to be
 * @KFEC_SLIP_SUSPECTED: KFEC_BAD_HEADERS_MAX has been reached
 * @KFEC_SLIP_FOUND: headers run on at another place, so bytes were dropped or inserted
 * @KFEC_SLIP_REPORTED: a failed block has had that as its cause
 */
enum kfec_slip_state {
	KFEC_SLIP_NONE,
	KFEC_SLIP_SUSPECTED,
	KFEC_SLIP_FOUND,
	KFEC_SLIP_REPORTED,
};

/**
 * struct kfec_slip - the slip detector; it holds each SN plus 1, and 0 for a bad header
 * @state: returns to KFEC_SLIP_NONE when @bad_headers is back at 0
 * @bad_headers: damaged or repeated headers, less the sound ones since
 * @offset: in the input, of the cell after the last that was tested
 * @recent: the SNs of the last two headers
 * @candidate: the byte of a cell at which headers may now end
 * @sn: of the last header there
 * @run: how many have come there in sequence
 * @tail: the end of the last cell, in which such a header may begin
 */
struct kfec_slip {
	enum kfec_slip_state state;
	unsigned int bad_headers;
	u64 offset;
	unsigned int recent[2];
	unsigned int candidate;
	unsigned int sn;
	unsigned int run;
	u8 tail[KFEC_AAL1_HEADER_MAX];
};

/* @gap_ahead becomes the next block's @after_gap. Until @joined, a block may lack its start. */
struct kfec_aal1 {
	enum kfec_header_mode mode;
	struct kfec_sn_check next;
	struct kfec_aal1_block block;
	struct kfec_slip slip;
	struct kfec_aal1_evidence evidence;
	struct kfec_mismatch mismatch;
	bool gap_ahead;
	bool joined;
};

/* header.c */
void kfec_aal1_header_write(const struct kfec_cell_code *code, unsigned int sn, bool csi,
			    u8 *bytes);
bool kfec_aal1_header_is(const struct kfec_cell_code *code, const u8 *bytes, unsigned int sn);
int kfec_aal1_header_read(const struct kfec_cell_code *code, const u8 *bytes,
			  enum kfec_header_mode *mode, bool *csi);

/* receiver.c */
void kfec_aal1_put(struct kfec_receiver *rx, const u8 *bytes, u64 number, bool bad);
void kfec_aal1_flush(struct kfec_receiver *rx);
void kfec_aal1_lock(struct kfec_receiver *rx, bool evidence);

/*
 * short_sn.c and wide_sn.c. The first of each pair places @cell if that needs no look
 * at later cells, and returns whether it did. The second is as place_oldest() in ../receiver.c.
 */
bool kfec_short_sn_place_expected(struct kfec_receiver *rx, const struct kfec_arrival *cell);
bool kfec_short_sn_place_oldest(struct kfec_receiver *rx);
bool kfec_wide_sn_place_expected(struct kfec_receiver *rx, const struct kfec_arrival *cell);
bool kfec_wide_sn_place_oldest(struct kfec_receiver *rx);
u64 kfec_wide_sn_extend(struct kfec_receiver *rx, unsigned int sn);

/* block.c */
void kfec_aal1_open(struct kfec_receiver *rx, const struct kfec_arrival *cell);
void kfec_aal1_reopen(struct kfec_receiver *rx, const struct kfec_arrival *cell,
		      unsigned int from, unsigned int to);
void kfec_aal1_note_gap(struct kfec_receiver *rx);
bool kfec_aal1_holds(const struct kfec_receiver *rx, unsigned int position,
		     const struct kfec_arrival *cell);
bool kfec_aal1_may_be_rotated(const struct kfec_receiver *rx);
void kfec_aal1_place(struct kfec_receiver *rx, unsigned int position,
		     const struct kfec_arrival *cell);
bool kfec_aal1_close(struct kfec_receiver *rx, enum kfec_alignment alignment);

/* decode.c */
void kfec_aal1_lay_out(struct kfec_receiver *rx, struct kfec_arena *arena);
void kfec_aal1_decode_begin(struct kfec_receiver *rx);
void kfec_aal1_decode(struct kfec_receiver *rx, const struct kfec_impl *impl);

/* mismatch.c */
void kfec_mismatch_begin(struct kfec_mismatch *test);
void kfec_mismatch_add(struct kfec_mismatch *test, const struct kfec_rs *rs,
		       const struct kfec_rs_word *row, bool failed);
void kfec_mismatch_end(struct kfec_mismatch *test, const struct kfec_rs *rs,
		       struct kfec_cell_block *outcome);

/* slip.c */
void kfec_slip_test(struct kfec_slip *slip, const struct kfec_cell_code *code, const u8 *cell,
		    u64 offset);

#endif /* KFEC_CELL_AAL1_H */
