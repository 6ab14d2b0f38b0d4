// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Finding that the sender splits its blocks into other numbers of data and
 * repair cells.
 *
 * The codes are nested: a row with more parity has all our roots, and decodes
 * to its data followed by some of that parity. But it has the next roots too.
 * Each of those is zero in one of our own rows once in 256 times. Rows that are
 * multiples of each other, as in constant data, count as one.
 */
#include <linux/errno.h>
#include <linux/string.h>

#include "codecs/cell/aal1/mismatch.h"
#include "codecs/rs/coding.h"

/* Syndromes for a block, each a pass over a row: up to 16,000 products in all. */
#define BUDGET		64

/*
 * Zero syndromes that prove another code: a chance of 2^-16 for a stream's
 * first block, and of 2^-32 for each of the many that follow. Half as many
 * leave a block unverified.
 */
#define ZEROS_AT_FIRST	2
#define ZEROS_LATER	4

void kfec_mismatch_begin(struct kfec_mismatch *mismatch)
{
	mismatch->budget = BUDGET;
	mismatch->rank = 0;
	mismatch->roots = U8_MAX;
}

/* Copies @row at full length. Returns false if it is periodic then, as that gives many roots. */
static bool extend(const struct kfec_rs *rs, const struct kfec_rs_word *row, u8 *full)
{
	const unsigned int len = U8_MAX - rs->roots, zeros = len - row->len;
	struct kfec_rs_word word = { .data = full, .parity = full + len, .stride = 1, .len = len };
	unsigned int i;

	memset(full, 0, zeros);
	for (i = zeros; i < U8_MAX; i++)
		full[i] = kfec_rs_received(rs, row, i - zeros);
	return !kfec_rs_periodic(rs, &word);
}

/* @a is not all zeros. */
static bool is_multiple(const struct kfec_gf *gf, const u8 *a, const u8 *b)
{
	unsigned int i, pivot = (const u8 *)memchr_inv(a, 0, U8_MAX) - a;

	for (i = 0; i < U8_MAX; i++)
		if (kfec_gf_mul(gf, a[i], b[pivot]) != kfec_gf_mul(gf, b[i], a[pivot]))
			return false;
	return true;
}

/* @row is not all zeros. Unless some row of the block has @failed, it is a codeword. */
void kfec_mismatch_add(struct kfec_mismatch *mismatch, const struct kfec_rs *rs,
		     const struct kfec_rs_word *row, bool failed)
{
	const unsigned int least = failed ? 0 : rs->roots;
	unsigned int roots;
	u8 full[U8_MAX];

	mismatch->budget--;
	roots = least + kfec_rs_count_roots(rs, row, least,
					    min(mismatch->roots, least + mismatch->budget));
	mismatch->budget -= roots - least;
	/* A row that is counted only in part adds nothing to another. */
	if (!mismatch->budget && (mismatch->rank || roots == least))
		return;
	/* A row with no root to spare settles it. */
	if (roots == least) {
		mismatch->roots = min(mismatch->roots, least);
		mismatch->rank = 1;
		mismatch->budget = 0;
		return;
	}
	if (!extend(rs, row, full))
		return;

	mismatch->roots = roots;
	mismatch->cut_short = !mismatch->budget;
	if (!mismatch->rank) {
		memcpy(mismatch->first, full, sizeof(full));
		mismatch->rank = 1;
	} else if (mismatch->rank == 1 && !is_multiple(&rs->gf, mismatch->first, full)) {
		mismatch->rank = 2;
	}
}

/* The zero syndromes that our own code does not account for. */
static unsigned int count_zeros(const struct kfec_mismatch *mismatch, const struct kfec_rs *rs)
{
	if (!mismatch->rank || mismatch->roots == rs->roots)
		return 0;
	if (mismatch->roots > rs->roots)
		return (mismatch->roots - rs->roots) * mismatch->rank;
	/* A single damaged row can be the one with the fewest. */
	return mismatch->cut_short ? 0 : mismatch->roots;
}

/* Overrules the status and the cause that @block has from its rows, if the code is foreign. */
void kfec_mismatch_end(struct kfec_mismatch *mismatch, const struct kfec_rs *rs,
		     struct kfec_cell_block *block)
{
	const unsigned int needed = mismatch->confirmed ? ZEROS_LATER : ZEROS_AT_FIRST;
	const unsigned int zeros = count_zeros(mismatch, rs);
	const bool ok = !block->status && !block->cause;

	if (zeros >= needed) {
		mismatch->foreign = true;
		mismatch->foreign_roots = mismatch->cut_short ? 0 : mismatch->roots;
	} else if (ok && 2 * zeros >= needed) {
		block->cause = KFEC_CAUSE_CODE;
	} else if (ok && mismatch->rank && !zeros) {
		mismatch->confirmed = true;
		mismatch->foreign = false;
	}

	if (mismatch->foreign) {
		block->status = -EBADMSG;
		block->cause = KFEC_CAUSE_CODE;
		block->detail = mismatch->foreign_roots;
	}
}
