/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A Viterbi decoder that finds its own place in a stream of soft values. */
#ifndef KFEC_CONV_SYNC_SYNC_H
#define KFEC_CONV_SYNC_SYNC_H

#include "../../../codec.h"
#include "codecs/conv/code.h"

#define KFEC_NODE_CODES_MAX	5
#define KFEC_NODE_K_MAX		9
#define KFEC_NODE_GENERATORS_MAX 4

/* Every phase of the longest pattern, upright and negated. */
#define KFEC_HYPOTHESES_MAX (2 * KFEC_NODE_GENERATORS_MAX * KFEC_CONV_PERIOD_MAX)

/* Values that a parity check may span. */
#define KFEC_NODE_CHECK_SPAN	64U

/* Values whose checks are counted at a time. */
#define KFEC_NODE_HOP		256U

#define KFEC_NEGATE_EVEN	1U
#define KFEC_NEGATE_ODD	2U

/**
 * struct kfec_node_layout - a code, with the values of each pair in order or swapped
 * @code: the code
 * @trellis: its tables
 * @swapped: I and Q have changed places
 * @period: values after which the layout repeats
 * @check: values, counted from the start of a period, whose signs have a fixed
 *	parity; 0 if the code has no check that short
 * @comb: a bit at every multiple of @period
 * @weight: what one check is worth, so that chance favours no layout
 * @ambiguity: 0, or one period of data, first bit lowest, whose code is 0101...; the
 *	two alignments of each phase then fit any input equally well
 * @first: index of its first alignment
 * @signs: its alignments for each phase
 */
struct kfec_node_layout {
	const struct kfec_conv_code *code;
	const struct kfec_trellis *trellis;
	bool swapped;
	unsigned int period;
	u64 check;
	u64 comb;
	int weight;
	unsigned int ambiguity;
	unsigned int first;
	unsigned int signs;
};

/**
 * struct kfec_hypothesis - one hypothesis about the input
 * @layout: the code and the order of its values
 * @phase: a period starts at each position that leaves this remainder
 * @negate: KFEC_NEGATE_* bits: the positions whose values are negated
 * @odd: the parity of the layout's check
 */
struct kfec_hypothesis {
	const struct kfec_node_layout *layout;
	u16 phase;
	u8 negate;
	bool odd;
};

#define KFEC_NODE_SPACING_MAX	2048

/**
 * struct kfec_node_marker - what tells twin alignments apart
 * @changes: a marker in the data, with each bit xored with the one before
 * @bits: how many of those, from the lowest; 0 if there is no marker
 * @spacing: 0, or the bits from one to the next, a multiple of 32
 */
struct kfec_node_marker {
	u32 changes;
	unsigned int bits;
	unsigned int spacing;
};

/**
 * struct kfec_hypotheses - what a synchroniser looks for; all zeros when empty
 * @layouts: the layouts
 * @n_layouts: how many
 * @all: those of each layout in turn, by phase and then by sign
 * @count: how many
 * @marker: set by the plan's owner
 * @tail: likewise: the zero bits with which an encoder ends its stream
 */
struct kfec_hypotheses {
	struct kfec_node_layout layouts[2 * KFEC_NODE_CODES_MAX];
	unsigned int n_layouts;
	struct kfec_hypothesis all[KFEC_HYPOTHESES_MAX];
	unsigned int count;
	struct kfec_node_marker marker;
	unsigned int tail;
};

bool kfec_node_serves_qpsk(const struct kfec_conv_code *code);
void kfec_hypotheses_add(struct kfec_hypotheses *set, const struct kfec_conv_code *code,
			 const struct kfec_trellis *trellis, bool qpsk);

/**
 * struct kfec_node_bits - what one turn of the synchroniser decoded
 * @data: set by the caller: room for a window and the depth, in bytes
 * @soft: set by the caller: NULL, or room for the slots of as many steps, which
 *	are the values as they were sent, with 0 for those that were not
 * @len: bytes written to @data; may be 0
 * @code: their code
 * @in_offset: where their values start in the input
 * @in_end: where they end
 * @corrected: values among those whose sign was overruled
 * @first: they begin a run of consecutive bits
 * @last: the run ends with them
 */
struct kfec_node_bits {
	u8 *data;
	s8 *soft;
	unsigned int len;
	const struct kfec_conv_code *code;
	u64 in_offset;
	u64 in_end;
	unsigned int corrected;
	bool first;
	bool last;
};

/**
 * enum kfec_node_reader - who reads the bits, and so what to do in doubt
 * @KFEC_NODE_CHECKED: an outer code. It is given whatever may hold a frame,
 *	under more than one alignment if need be.
 * @KFEC_NODE_UNCHECKED: the user, who is given no stretch of input twice, and
 *	as little noise as may be.
 */
enum kfec_node_reader {
	KFEC_NODE_CHECKED,
	KFEC_NODE_UNCHECKED,
};

struct kfec_node_sync;

size_t kfec_node_sync_size(const struct kfec_hypotheses *set);
void kfec_node_sync_reset(struct kfec_node_sync *sync, const struct kfec_hypotheses *set,
			  enum kfec_node_reader reader);
bool kfec_node_sync_advance(struct kfec_node_sync *sync, struct kfec_call *call,
			    struct kfec_step *step,
			    struct kfec_node_bits *bits);
void kfec_node_sync_start_step(struct kfec_node_sync *sync);
bool kfec_node_sync_step_full(const struct kfec_node_sync *sync);
bool kfec_node_sync_locked(const struct kfec_node_sync *sync);

/* Bit i is set if byte i of @values is positive. */
static inline u8 kfec_soft_signs(u64 values)
{
	const u64 low = 0x7f7f7f7f7f7f7f7fULL;
	u64 positive = ((values & low) + low) & ~values & ~low;

	return (positive >> 7) * 0x0102040810204080ULL >> 56;
}

#endif /* KFEC_CONV_SYNC_SYNC_H */
