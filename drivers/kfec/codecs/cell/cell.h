/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The geometry, interleaver, sender and receiver that aal1/ and checked/ share. */
#ifndef KFEC_CELL_CELL_H
#define KFEC_CELL_CELL_H

#include <linux/string.h>

#include "codecs/cell/aal1/aal1.h"
#include "codecs/cell/checked/checked.h"
#include "codecs/rs/coding.h"

/* The most cells in a block: the length of a row. */
#define KFEC_CELLS_MAX		255U

/* Cells that a receiver can hold back while it looks at those that follow. */
#define KFEC_CELL_QUEUE_MAX	10

/* Bad headers that lose the lock. With one in ten damaged, that is once in 10^15 cells. */
#define KFEC_BAD_HEADERS_MAX	16

/**
 * struct kfec_cell_code - the geometry of a block of cells
 * @rs: the code of each row
 * @header: bytes in a cell's header
 * @payload: bytes after that, which is the number of rows
 * @size: both together
 * @data: data cells
 * @repair: repair cells
 * @cells: both together
 * @capacity: most bytes of the stream that a block carries
 * @range: aal1's sequence number runs modulo this
 * @wide: that has 8 or 16 bits
 * @checked: the format is that of the cells codec. @rs then only lends its tables,
 *	since each block has a geometry of its own.
 */
struct kfec_cell_code {
	struct kfec_rs rs;
	unsigned int header;
	unsigned int payload;
	unsigned int size;
	unsigned int data;
	unsigned int repair;
	unsigned int cells;
	unsigned int capacity;
	unsigned int range;
	bool wide;
	bool checked;
};

extern const struct kfec_stream_ops kfec_cell_encoder_ops;
extern const struct kfec_stream_ops kfec_cell_decoder_ops;

/**
 * struct kfec_interleaver - a block as a matrix: each row a codeword, each column a cell
 * @code: its dimensions
 * @rows: aal1's data, row by row; NULL for checked cells, whose data runs down the columns
 * @cells: the payload of each cell
 * @done: rows coded so far
 * @encodes_only: it is a sender's; set this before it is laid out
 * @columns: the Reed-Solomon coder's working memory, and its list of erased cells
 * @memory: for checked cells, room for @columns of any geometry
 * @geometry: for checked cells, that of the current block, which @code then points to
 */
struct kfec_interleaver {
	const struct kfec_cell_code *code;
	u8 *rows;
	u8 **cells;
	unsigned int done;
	bool encodes_only;
	struct kfec_rs_columns columns;
	void *memory;
	struct kfec_cell_code *geometry;
};

void kfec_interleaver_lay_out(struct kfec_interleaver *matrix, const struct kfec_cell_code *code,
			      struct kfec_arena *arena);
void kfec_interleaver_lay_out_any(struct kfec_interleaver *matrix,
				  const struct kfec_cell_code *code, unsigned int repair_max,
				  struct kfec_arena *arena);
void kfec_interleaver_lay_out_adaptive(struct kfec_interleaver *matrix,
				       const struct kfec_cell_code *code, struct kfec_arena *arena);
void kfec_interleaver_reshape(struct kfec_interleaver *matrix, const struct kfec_cell_code *code,
			      const struct kfec_shape *shape, u8 *payloads);
struct kfec_totals kfec_interleaver_run(struct kfec_interleaver *matrix,
					const struct kfec_impl *impl,
					enum kfec_direction direction, int *changed);

/* The most rows in a step of aal1. Short rows are little work, so a step takes more. */
static inline unsigned int kfec_interleaver_step_rows(const struct kfec_cell_code *code)
{
	return min(code->cells > 64 ? 128U : 256U, code->payload);
}

/* The next such step stops before this row, or earlier. */
static inline unsigned int kfec_interleaver_step_end(const struct kfec_interleaver *matrix)
{
	return min(matrix->done + kfec_interleaver_step_rows(matrix->code), matrix->code->payload);
}

static inline bool kfec_interleaver_finished(const struct kfec_interleaver *matrix)
{
	return matrix->done == matrix->code->payload;
}

/**
 * enum kfec_sender_state - how far a sender is with the block at &kfec_sender.data
 * @KFEC_SENDER_FILLING: it takes bytes
 * @KFEC_SENDER_SEALED: it is full or flushed, and waits for the last block's cells to go
 * @KFEC_SENDER_ENCODING: its repair cells are being computed
 */
enum kfec_sender_state {
	KFEC_SENDER_FILLING,
	KFEC_SENDER_SEALED,
	KFEC_SENDER_ENCODING,
};

/**
 * struct kfec_sender - turns bytes into cells
 * @code: its geometry
 * @matrix: its cells hold one block while @data collects the next
 * @counts: only ever added to
 * @header: bytes of header to write; 0 if the link numbers the cells
 * @cell_size: bytes in a cell with that header
 * @data: the block being collected
 * @len: bytes at @data
 * @state: that block's
 * @unsent: cells of the encoded block that have yet to go
 * @sn: with aal1, the next cell's sequence number
 * @payloads: with checked cells, those of the encoded block; swapped with @data for each
 * @shape: what that block's headers say, packed
 * @trailer: that of the block being collected
 * @crc: of the stream so far
 * @finishing: the stream is to end with the next block that is not full
 */
struct kfec_sender {
	const struct kfec_cell_code *code;
	struct kfec_interleaver matrix;
	struct kfec_totals counts;
	unsigned int header;
	unsigned int cell_size;
	u8 *data;
	unsigned int len;
	enum kfec_sender_state state;
	unsigned int unsent;
	unsigned int sn;

	u8 *payloads;
	u64 shape;
	struct kfec_trailer trailer;
	u32 crc;
	bool finishing;
};

size_t kfec_sender_size(const struct kfec_cell_code *code);
void kfec_sender_init(struct kfec_sender *sender, const struct kfec_cell_code *code,
		      bool own_numbers);
size_t kfec_sender_size_adaptive(const struct kfec_cell_code *code);
void kfec_sender_init_adaptive(struct kfec_sender *sender, const struct kfec_cell_code *code);
void kfec_sender_adapt(struct kfec_sender *sender, const struct kfec_cell_code *code);
size_t kfec_sender_write(struct kfec_sender *sender, const u8 *data, size_t len);
size_t kfec_sender_flush(struct kfec_sender *sender);
void kfec_sender_finish(struct kfec_sender *sender);
u64 kfec_sender_bound(const void *params, u64 len);
void kfec_sender_encode(struct kfec_sender *sender, const struct kfec_impl *impl);
bool kfec_sender_get(struct kfec_sender *sender, u8 *cell);

/* Whether the next byte begins a block. Cells of the last one may still have to go. */
static inline bool kfec_sender_between_blocks(const struct kfec_sender *sender)
{
	return sender->state == KFEC_SENDER_FILLING && !sender->len;
}

/* Whether kfec_sender_encode() has work to do. */
static inline bool kfec_sender_due(const struct kfec_sender *sender)
{
	return sender->state != KFEC_SENDER_FILLING && !sender->unsent;
}

/**
 * struct kfec_arrival - a received cell, with its header read
 * @payload: its bytes after the header
 * @offset: where it was in the input, in bytes
 * @number: with a wide sequence number, its place in the stream
 * @shape: with checked cells, its block's, packed
 * @sn: aal1's sequence number
 * @position: its place in its block; unknown with a 3-bit sequence number
 * @csi: with a 3-bit sequence number, the CSI bit, which marks a block's first cell
 * @in_first_block: with a wide one, it is numbered as a new sender's first block is
 * @bad: its payload is not to be trusted
 */
struct kfec_arrival {
	const u8 *payload;
	u64 offset;
	union {
		u64 number;
		u64 shape;
	};
	u16 sn;
	u8 position;
	bool csi;
	bool in_first_block;
	bool bad;
};

/* What a block has in one cell's place. Only aal1 has conflicts: two good cells that differ. */
enum kfec_slot {
	KFEC_SLOT_EMPTY,
	KFEC_SLOT_GOOD,
	KFEC_SLOT_BAD,
	KFEC_SLOT_CONFLICT,
};

/**
 * enum kfec_block_state - the life of a receiver's current block
 * @KFEC_BLOCK_CLOSED: it has been delivered or discarded, or there is none yet
 * @KFEC_BLOCK_OPEN: it takes cells
 * @KFEC_BLOCK_DECODING: kfec_receiver_decode() has work to do
 * @KFEC_BLOCK_READY: an outcome waits for kfec_receiver_take()
 */
enum kfec_block_state {
	KFEC_BLOCK_CLOSED,
	KFEC_BLOCK_OPEN,
	KFEC_BLOCK_DECODING,
	KFEC_BLOCK_READY,
};

/**
 * enum kfec_input_state - what a receiver expects after the cells that it has
 * @KFEC_INPUT_FLOWING: more, which it may wait for
 * @KFEC_INPUT_FLUSHED: none for now, so it delivers what it has
 * @KFEC_INPUT_ENDED: none ever, so a checked stream that has not ended was cut short
 */
enum kfec_input_state {
	KFEC_INPUT_FLOWING,
	KFEC_INPUT_FLUSHED,
	KFEC_INPUT_ENDED,
};

/**
 * struct kfec_receiver - turns cells into blocks of bytes
 * @code: its geometry; a block of checked cells has one of its own
 * @matrix: decodes the current block
 * @counts: the whole stream's; only ever added to, but for the lock
 * @header: bytes of header that a cell has; 0 if the link numbers the cells
 * @payload_max: bytes in the largest payload that it takes
 * @cell_size: both together
 * @offset: bytes of input so far
 * @input: returns to flowing once a flush has been carried out
 * @settled: nothing is left to do until the next cell or flush
 * @queue: cells whose place depends on those that follow, oldest first
 * @queued: how many
 * @ring: their payloads
 * @ring_start: the oldest one's place in @ring
 * @state: the current block's
 * @outcome: the last block or failure that was reported
 * @outcome_offset: where its first cell was in the input
 * @after_take: what @state becomes once @outcome has been taken
 * @aal1: the rest, for aal1
 * @checked: the rest, for checked cells
 */
struct kfec_receiver {
	const struct kfec_cell_code *code;
	struct kfec_interleaver matrix;
	struct kfec_totals counts;
	unsigned int header;
	unsigned int payload_max;
	unsigned int cell_size;
	u64 offset;
	enum kfec_input_state input;
	bool settled;

	struct kfec_arrival *queue;
	unsigned int queued;
	u8 *ring;
	unsigned int ring_start;

	enum kfec_block_state state;
	struct kfec_cell_block outcome;
	u64 outcome_offset;
	enum kfec_block_state after_take;

	union {
		struct kfec_aal1 aal1;
		struct kfec_checked checked;
	};
};

size_t kfec_receiver_size(const struct kfec_cell_code *code, bool any_size);
void kfec_receiver_init(struct kfec_receiver *rx, const struct kfec_cell_code *code, bool any_size,
			bool own_numbers);
void kfec_receiver_flush(struct kfec_receiver *rx, enum kfec_input_state input);
void kfec_receiver_advance(struct kfec_receiver *rx);
void kfec_receiver_decode(struct kfec_receiver *rx, const struct kfec_impl *impl);
const struct kfec_cell_block *kfec_receiver_take(struct kfec_receiver *rx);
struct kfec_receiver *kfec_cell_rx_receiver(struct kfec_cell_rx *rx);

/* For aal1/ and checked/. */
u8 *kfec_receiver_enqueue(struct kfec_receiver *rx, const struct kfec_arrival *cell);
void kfec_receiver_report(struct kfec_receiver *rx, unsigned int blocks,
			  enum kfec_block_state next);

/* Whether an aal1 receiver goes by AAL1's 3-bit sequence number. */
static inline bool kfec_receiver_has_short_sn(const struct kfec_receiver *rx)
{
	return rx->header == 1;
}

/* Only when settled. @number is 0 unless the link numbers the cells. */
static inline void kfec_receiver_put(struct kfec_receiver *rx, const u8 *cell, u64 number, bool bad)
{
	if (rx->code->checked)
		kfec_checked_put(rx, cell, bad);
	else
		kfec_aal1_put(rx, cell, number, bad);
	rx->offset += rx->cell_size;
}

/* Whether the block must be decoded and taken before any other cell is placed. */
static inline bool kfec_receiver_busy(const struct kfec_receiver *rx)
{
	return rx->state >= KFEC_BLOCK_DECODING;
}

/* Whether the decision on the oldest cell in the queue can be put off until another comes. */
static inline bool kfec_receiver_can_wait(const struct kfec_receiver *rx)
{
	return rx->input == KFEC_INPUT_FLOWING && rx->queued < KFEC_CELL_QUEUE_MAX;
}

#endif /* KFEC_CELL_CELL_H */
