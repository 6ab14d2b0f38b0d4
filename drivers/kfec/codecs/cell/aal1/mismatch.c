// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Detects a sender that splits its blocks into other numbers of data and repair
 * cells, by counting the consecutive roots of a few rows.
 *
 * The codes are nested: a row with more parity has all our roots, and decodes
 * to its data followed by some of that parity. But it has the next roots too.
 * One of our own rows has each of those by chance once in 256 times. Rows that
 * are multiples of each other, as in constant data, count as one.
 */
#include "codecs/cell/cell.h"

/* Syndromes for a block, each a pass over a row: up to 16,000 products in all. */
#define BUDGET		64

/*
 * Zero syndromes that prove another code: a chance of 2^-16 until a block has
 * matched ours, and of 2^-32 for each of the many that follow. Half as many
 * leave a block unverified.
 */
#define ZEROS_AT_FIRST	2
#define ZEROS_LATER	4

void kfec_mismatch_begin(struct kfec_mismatch *test)
{
	test->budget = BUDGET;
	test->rank = 0;
	test->roots = U8_MAX;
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

/* Whether @b is a multiple of @a, which is not all zeros. */
static bool is_multiple(const struct kfec_gf *gf, const u8 *a, const u8 *b)
{
	unsigned int i, pivot = (const u8 *)memchr_inv(a, 0, U8_MAX) - a;

	for (i = 0; i < U8_MAX; i++)
		if (kfec_gf_mul(gf, a[i], b[pivot]) != kfec_gf_mul(gf, b[i], a[pivot]))
			return false;
	return true;
}

/* @row is not all zeros. Unless some row of the block has @failed, it is a codeword. */
void kfec_mismatch_add(struct kfec_mismatch *test, const struct kfec_rs *rs,
		       const struct kfec_rs_word *row, bool failed)
{
	const unsigned int least = failed ? 0 : rs->roots;
	unsigned int roots;
	u8 full[U8_MAX];

	test->budget--;
	roots = least + kfec_rs_count_roots(rs, row, least,
					    min(test->roots, least + test->budget));
	test->budget -= roots - least;
	/* A count that the budget cut short is of use only if it is the block's first. */
	if (!test->budget && (test->rank || roots == least))
		return;
	/* One row without extra roots shows that the sender's code has none. */
	if (roots == least) {
		test->roots = min(test->roots, least);
		test->rank = 1;
		test->budget = 0;
		return;
	}
	if (!extend(rs, row, full))
		return;

	test->roots = roots;
	test->cut_short = !test->budget;
	if (!test->rank) {
		memcpy(test->first, full, sizeof(full));
		test->rank = 1;
	} else if (test->rank == 1 && !is_multiple(&rs->gf, test->first, full)) {
		test->rank = 2;
	}
}

/* The zero syndromes that our own code does not account for. */
static unsigned int count_zeros(const struct kfec_mismatch *test, const struct kfec_rs *rs)
{
	if (!test->rank || test->roots == rs->roots)
		return 0;
	if (test->roots > rs->roots)
		return (test->roots - rs->roots) * test->rank;
	/* Fewer roots than ours. Damage to one row can give that, so they count once. */
	return test->cut_short ? 0 : test->roots;
}

/* Overrules the status and the cause that @outcome has from its rows, on a mismatch. */
void kfec_mismatch_end(struct kfec_mismatch *test, const struct kfec_rs *rs,
		       struct kfec_cell_block *outcome)
{
	const unsigned int needed = test->matched ? ZEROS_LATER : ZEROS_AT_FIRST;
	const unsigned int zeros = count_zeros(test, rs);
	const bool ok = !outcome->status && !outcome->cause;

	if (zeros >= needed) {
		test->found = true;
		test->found_roots = test->cut_short ? 0 : test->roots;
	} else if (ok && 2 * zeros >= needed) {
		outcome->cause = KFEC_CAUSE_CODE;
	} else if (ok && test->rank && !zeros) {
		test->matched = true;
		test->found = false;
	}

	if (test->found) {
		outcome->status = -EBADMSG;
		outcome->cause = KFEC_CAUSE_CODE;
		outcome->detail = test->found_roots;
	}
}
