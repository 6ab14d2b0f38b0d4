/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CELL_EVIDENCE_H
#define KFEC_CELL_EVIDENCE_H

#include "codecs/cell/interleaver.h"
#include "codecs/cell/aal1/mismatch.h"

/**
 * struct kfec_cell_evidence - what the rows of a block say for it
 * @mismatch: what they say of the sender's code
 * @changed: for each row, the bytes that decoding changed
 * @before: a step's rows, as they were, of the two @edges and then the erased cells
 * @edges: the first and the last cell that is not erased
 * @edge_errors: how many rows had an error there
 * @cause: why the weakest row so far is unverified, or KFEC_CAUSE_NONE
 * @has_parity: a row was found whose parity is not zero
 * @failed: a row was past repair
 */
struct kfec_cell_evidence {
	struct kfec_mismatch mismatch;
	int *changed;
	u8 *before;
	unsigned int edges[2];
	unsigned int edge_errors[2];
	enum kfec_cause cause;
	bool has_parity;
	bool failed;
};

void kfec_cell_evidence_lay_out(struct kfec_cell_evidence *evidence,
				const struct kfec_cell_code *code, struct kfec_arena *arena);

/* For a block whose erasures are listed: once, then for each step, then once. */
void kfec_cell_evidence_begin(struct kfec_cell_evidence *evidence, const struct kfec_interleaver *matrix);
unsigned int kfec_cell_evidence_decode(struct kfec_cell_evidence *evidence, struct kfec_interleaver *matrix,
				       const struct kfec_impl *impl);
enum kfec_cause kfec_cell_evidence_end(const struct kfec_cell_evidence *evidence,
				       const struct kfec_cell_code *code);

#endif /* KFEC_CELL_EVIDENCE_H */
