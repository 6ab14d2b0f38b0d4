/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The part of a receiver for checked cells, those of the cells codec. */
#ifndef KFEC_CELL_CHECKED_H
#define KFEC_CELL_CHECKED_H

#include <linux/kfec_cell.h>

#include "codecs/cell/checked/wire.h"
#include "codecs/rs/coding.h"

/* The input that one step of cell delineation takes. */
#define KFEC_DELINEATION_INTAKE	16384U

/* Room for that, the last cell, a candidate and the header after it; twice, so moves are rare. */
#define KFEC_DELINEATION_WINDOW	(2 * (KFEC_DELINEATION_INTAKE + 3 * KFEC_CELLS_SIZE_MAX))

/* The same for a driver, whose cells have at most @size bytes and whose intake is small. */
#define KFEC_DELINEATION_WINDOW_FOR(size)	((size) + KFEC_CELLS_SIZE_MAX + 2048)

struct kfec_receiver;

/**
 * enum kfec_stage - what is to be done next for a block
 * @KFEC_STAGE_COLLECT: wait for more cells
 * @KFEC_STAGE_VERIFY: test its CRC on the data cells as they came
 * @KFEC_STAGE_ERASE: zero the cells that did not come
 * @KFEC_STAGE_REPAIR: decode its rows
 * @KFEC_STAGE_REVERIFY: test its CRC again
 * @KFEC_STAGE_SALVAGE: it has failed: zero the data cells that are of no use
 * @KFEC_STAGE_REPORT: report it, after whatever is missing before it
 */
enum kfec_stage {
	KFEC_STAGE_COLLECT,
	KFEC_STAGE_VERIFY,
	KFEC_STAGE_ERASE,
	KFEC_STAGE_REPAIR,
	KFEC_STAGE_REVERIFY,
	KFEC_STAGE_SALVAGE,
	KFEC_STAGE_REPORT,
};

/**
 * struct kfec_checked_block - a block of checked cells
 * @packed: its shape, as in its headers; 0 if there is no block
 * @shape: the same, unpacked
 * @payloads: its cells', unscrambled and end to end, so its data is in order
 * @slots: an &enum kfec_slot for each
 * @payload: bytes in each; 0 if the receiver cannot take the block
 * @offset: where in the input the first cell to come was
 * @origin: where its cell 0 was, or would have been
 * @repeats: it began by repeating only a part of the block before
 * @position: one more than the highest index that has come
 * @arrived: cells that have come
 * @good: those that can be used
 * @good_data: the data cells among them
 * @stage: see there
 * @done: how far the stage has come: bytes checked, or cells zeroed
 * @final: no more cells will be waited for
 * @crc_failed: the last attempt failed although all the data cells were good
 * @tried: @arrived when its rows were last decoded
 * @corrected: bytes that decoding changed
 * @has_trailer: its trailer came, or was repaired, and passed its own check
 * @trailer: if so
 * @len: bytes of data; without a trailer, the fewest that it can have
 * @verified: the whole block passed its CRC
 * @crc: if so, that of the stream up to its end
 * @delivered: it has been, and the cells that it lacks are not yet counted as lost
 */
struct kfec_checked_block {
	u64 packed;
	struct kfec_shape shape;
	u8 *payloads;
	u8 *slots;
	unsigned int payload;
	u64 offset;
	u64 origin;
	bool repeats;
	unsigned int position;
	unsigned int arrived;
	unsigned int good;
	unsigned int good_data;

	enum kfec_stage stage;
	size_t done;
	bool final;
	bool crc_failed;
	unsigned int tried;
	unsigned int corrected;

	bool has_trailer;
	struct kfec_trailer trailer;
	size_t len;
	bool verified;
	u32 crc;
	bool delivered;
};

/**
 * enum kfec_continuity_state - where a receiver is in a stream
 * @KFEC_CONTINUITY_IDLE: nothing has been reported
 * @KFEC_CONTINUITY_REFUSED: a failure has, but no stream has begun
 * @KFEC_CONTINUITY_ASSUMED: one has, by the headers of failed blocks alone
 * @KFEC_CONTINUITY_RUNNING: a trailer has given the place in it
 * @KFEC_CONTINUITY_ENDED: its last block has come
 */
enum kfec_continuity_state {
	KFEC_CONTINUITY_IDLE,
	KFEC_CONTINUITY_REFUSED,
	KFEC_CONTINUITY_ASSUMED,
	KFEC_CONTINUITY_RUNNING,
	KFEC_CONTINUITY_ENDED,
};

/**
 * struct kfec_continuity - how far the stream has come
 * @state: see there
 * @origin: that of the stream's first block
 * @number: of the block that is expected next
 * @offset: where its data starts; if not @exact, it starts no earlier
 * @exact: the length of the block before is known
 * @chained: that block was verified, so @crc is known
 * @crc: the stream's so far
 * @remembered: blocks before @number that @history has
 * @history_len: entries in @history, a power of two
 * @history: the check of each recent block, by its number; 0 if it was lost
 */
struct kfec_continuity {
	enum kfec_continuity_state state;
	u64 origin;
	u64 number;
	u64 offset;
	bool exact;
	bool chained;
	u32 crc;
	unsigned int remembered;
	unsigned int history_len;
	u32 *history;
};

/**
 * enum kfec_block_order - how a decoded block stands to the stream so far
 * @KFEC_ORDER_DISCARD: it is a duplicate, or a fragment with no known place
 * @KFEC_ORDER_RESTART: another stream has taken over
 * @KFEC_ORDER_JOIN: the start of its stream is missing
 * @KFEC_ORDER_GAP: data is missing before it
 * @KFEC_ORDER_NEXT: it is the one expected
 */
enum kfec_block_order {
	KFEC_ORDER_DISCARD,
	KFEC_ORDER_RESTART,
	KFEC_ORDER_JOIN,
	KFEC_ORDER_GAP,
	KFEC_ORDER_NEXT,
};

/**
 * enum kfec_suspension - what &kfec_checked.suspended holds
 * @KFEC_SUSPENDED_NONE: nothing
 * @KFEC_SUSPENDED_OPEN: an open block that cells of an earlier one interrupted
 * @KFEC_SUSPENDED_DECODED: the block that did, which proved to be no duplicate. It is
 *	reported after the interrupted block, which is the current one again.
 */
enum kfec_suspension {
	KFEC_SUSPENDED_NONE,
	KFEC_SUSPENDED_OPEN,
	KFEC_SUSPENDED_DECODED,
};

/**
 * struct kfec_checked - what a receiver of checked cells has beside the common parts
 * @block: the current block
 * @suspended: one that is set aside
 * @suspension: why
 * @stream: the place in the stream
 * @expected: the header that should come next, or 0
 * @bad_headers: cells in a row whose header could not be read
 * @last_slot: where the last cell went, or NULL
 */
struct kfec_checked {
	struct kfec_checked_block block;
	struct kfec_checked_block suspended;
	enum kfec_suspension suspension;
	struct kfec_continuity stream;
	u64 expected;
	unsigned int bad_headers;
	u8 *last_slot;
};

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
 * struct kfec_delineation - a window on input that has not been cut into cells yet
 * @state: what is known of the byte at @at
 * @at: the next byte to look at, in @bytes
 * @back: in sync, how many bytes before @at a hunt would start
 * @len: bytes in @bytes
 * @base: the offset of @bytes in the input
 * @covered: the offset at which the last cell ended
 * @marked: the marks are in use
 * @size: room in @bytes
 * @bytes: the input; if that can have erasure marks, as much room for those follows
 */
struct kfec_delineation {
	enum kfec_delineation_state state;
	unsigned int at;
	unsigned int back;
	unsigned int len;
	u64 base;
	u64 covered;
	bool marked;
	unsigned int size;
	u8 bytes[];
};

/* delineation.c */
size_t kfec_delineation_fill(struct kfec_delineation *window, const u8 *in, const u8 *marks,
			     size_t len);
unsigned int kfec_delineation_next(struct kfec_delineation *window, struct kfec_receiver *rx,
				   bool ended);

/* receiver.c */
void kfec_checked_lay_out(struct kfec_receiver *rx, bool any_size, struct kfec_arena *arena);
u64 kfec_checked_read_header(const struct kfec_checked *checked, const u8 *cell);
void kfec_checked_put_at(struct kfec_receiver *rx, u64 header, const u8 *cell, u64 offset,
			 bool bad);
void kfec_checked_put(struct kfec_receiver *rx, const u8 *cell, bool bad);
void kfec_checked_doubt_last(struct kfec_receiver *rx);
void kfec_checked_exchange(struct kfec_receiver *rx, enum kfec_suspension suspension);
bool kfec_checked_place_oldest(struct kfec_receiver *rx);
void kfec_checked_flush(struct kfec_receiver *rx);

/* decode.c */
void kfec_checked_attempt(struct kfec_receiver *rx, bool final);
void kfec_checked_decode(struct kfec_receiver *rx, const struct kfec_impl *impl);

/* continuity.c */
enum kfec_block_order kfec_continuity_classify(const struct kfec_continuity *stream,
					       const struct kfec_checked_block *block);
void kfec_continuity_advance(struct kfec_continuity *stream, const struct kfec_checked_block *block,
			     enum kfec_block_order order, struct kfec_cell_block *outcome);

static inline unsigned int kfec_checked_cells(const struct kfec_checked_block *block)
{
	return block->shape.data + block->shape.repair;
}

#endif /* KFEC_CELL_CHECKED_H */
