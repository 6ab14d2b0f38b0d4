// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Bounded-distance decoding of errors and erasures, in three stages over a batch of words, as
 * a hardware decoder overlaps them: the syndromes; the locator polynomial; the positions and
 * values. Clean words leave after the first, and those past the code's bound after the second.
 * The rules for success are here, so that they are the same for every implementation. direct.c
 * can replace the last two stages.
 *
 * A word too long for one step takes the same stages alone, a few rounds at a time.
 */
#include "codecs/rs/internal.h"
#include "compat.h"

/* Takes kfec_rs_batch_size() words and their arrays from @arena. */
struct kfec_rs_word *kfec_rs_batch_lay_out(const struct kfec_rs *rs, struct kfec_arena *arena)
{
	unsigned int i, size = kfec_rs_batch_size(rs), vecs = kfec_vecs(rs->roots);
	struct kfec_rs_word *words = kfec_arena_take(arena, size * sizeof(*words));
	size_t terms = vecs * KFEC_VEC_BYTES + 2;

	for (i = 0; i < size; i++) {
		void *work = kfec_arena_take(arena, vecs * KFEC_RS_WORK_BYTES * rs->symbol_bytes);
		u16 *arrays = kfec_arena_take(arena, (3 * terms + 3 * rs->roots) * sizeof(u16));

		if (!words)
			continue;
		words[i] = (struct kfec_rs_word){
			.work = work,
			.syndromes = arrays,
			.locator = arrays + terms,
			.evaluator = arrays + 2 * terms,
			.erasures = arrays + 3 * terms,
			.positions = arrays + 3 * terms + rs->roots,
			.values = arrays + 3 * terms + 2 * rs->roots,
		};
	}
	return words;
}
EXPORT_SYMBOL_KFEC(kfec_rs_batch_lay_out);

/* An erased symbol that was right all along is no correction. */
static void drop_zero_values(struct kfec_rs_word *word)
{
	int i, kept = 0;

	for (i = 0; i < word->status; i++) {
		word->positions[kept] = word->positions[i];
		word->values[kept] = word->values[i];
		kept += word->values[i] != 0;
	}
	word->status = kept;
}

/* Past this bound a locator can still split, and lead to a wrong codeword. */
static bool is_bounded(const struct kfec_rs *rs, const struct kfec_rs_word *word)
{
	return 2 * word->degree - word->n_erasures <= rs->roots;
}

/* Leaves in @dirty the words that reached stage 3, and returns how many. */
static unsigned int run_berlekamp(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
				  struct kfec_rs_word **dirty, unsigned int count)
{
	unsigned int i, n_bounded = 0;

	ops->find_locators(rs, dirty, count);
	for (i = 0; i < count; i++)
		if (is_bounded(rs, dirty[i]))
			dirty[n_bounded++] = dirty[i];

	/* Borrowed tables may have too few rows for the vector search. */
	if (rs->search.cells && rs->roots >= rs->search.rows)
		ops = &kfec_rs_scalar_ops;
	ops->find_errors(rs, dirty, n_bounded);
	return n_bounded;
}

/* Stages 2 and 3 for words that have at most n - k erasures, and so far the status -EBADMSG. */
void kfec_rs_solve_dirty(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
			 struct kfec_rs_word **dirty, unsigned int count)
{
	if (rs->decoder == KFEC_RS_DIRECT)
		kfec_rs_direct(rs, dirty, count);
	else
		count = run_berlekamp(rs, ops, dirty, count);

	for (; count--; dirty++)
		if ((*dirty)->n_erasures && (*dirty)->status > 0)
			drop_zero_values(*dirty);
}

/* Stages 2 and 3. Sets each word's status, positions and values. */
void kfec_rs_solve(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		   struct kfec_rs_word *words, unsigned int count)
{
	struct kfec_rs_word *dirty[KFEC_RS_BATCH];
	unsigned int i, n_dirty = 0;

	for (i = 0; i < count; i++) {
		words[i].status = -EBADMSG;
		words[i].aperiodic = false;
		if (words[i].n_erasures > rs->roots)
			continue;
		if (words[i].dirty)
			dirty[n_dirty++] = &words[i];
		else
			words[i].status = 0;
	}
	if (n_dirty)
		kfec_rs_solve_dirty(rs, ops, dirty, n_dirty);
}

/* All three stages. The words themselves are not changed. */
void kfec_rs_decode(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
		    struct kfec_rs_word *words, unsigned int count)
{
	ops->find_syndromes(rs, words, count);
	kfec_rs_solve(rs, ops, words, count);
}
EXPORT_SYMBOL_KFEC(kfec_rs_decode);

/* Whether the next loop, of @rounds that each take @cost products, has some due in this step. */
bool kfec_rs_due(struct kfec_rs_pace *pace, unsigned int rounds, unsigned int cost)
{
	if (pace->asked++ != pace->ended || pace->budget <= 0)
		return false;

	/* A round that costs more than is left waits for the next step. */
	cost += KFEC_RS_SYMBOL_COST;
	if (cost > pace->budget && pace->started)
		return false;

	pace->from = pace->next;
	pace->end = min(rounds, pace->from + max(pace->budget / cost, 1U));
	pace->budget -= (pace->end - pace->from) * cost;
	pace->started = true;
	pace->next = pace->end;
	if (pace->end == rounds)
		kfec_rs_pace_break(pace);
	return true;
}

/* What @products cost in the loops of @ops that a long word takes. */
static unsigned int loop_cost(const struct kfec_rs_ops *ops, unsigned int products)
{
	return ops->divide == kfec_rs_divide ? products : products / 4;
}

void kfec_rs_solve_paced(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
			 struct kfec_rs_word *word, struct kfec_rs_pace *pace)
{
	if (!word->dirty || word->n_erasures > rs->roots || rs->decoder == KFEC_RS_DIRECT) {
		if (kfec_rs_due_once(pace, 0))
			kfec_rs_solve(rs, &kfec_rs_scalar_ops, word, 1);
		return;
	}

	if (kfec_rs_due(pace, rs->roots, 3 * rs->roots)) {
		kfec_rs_berlekamp(rs, word, pace->from, pace->end);
		word->status = -EBADMSG;
		word->aperiodic = false;
	}
	if (!is_bounded(rs, word))
		return;

	if (kfec_rs_due(pace, word->degree, 2 * word->degree))
		kfec_rs_form_evaluator(rs, word, pace->from, pace->end);
	if (kfec_rs_due(pace, word->len + rs->roots, loop_cost(ops, 2 * word->degree)))
		ops->chien(rs, word, pace->from, pace->end);
	if (word->missing)
		return;

	if (kfec_rs_due(pace, word->degree, 4 * word->degree))
		kfec_rs_forney(rs, word, pace->from, pace->end);
	if (kfec_rs_due_once(pace, 2 * word->degree)) {
		word->status = word->degree;
		drop_zero_values(word);
	}
}

/* Encodes @word, or decodes it and sets its @periodic. */
void kfec_rs_code_paced(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
			struct kfec_rs_word *word, struct kfec_rs_pace *pace,
			enum kfec_direction direction)
{
	if (kfec_rs_due(pace, word->len, loop_cost(ops, rs->roots + rs->miss_cost)))
		ops->divide(rs, word, pace->from, pace->end);
	if (direction == KFEC_ENCODE) {
		if (kfec_rs_due_once(pace, 4 * rs->roots))
			kfec_rs_write_parity(rs, word);
		return;
	}

	if (kfec_rs_due(pace, rs->roots, loop_cost(ops, 2 * rs->roots)))
		ops->sum_syndromes(rs, word, pace->from, pace->end);
	kfec_rs_solve_paced(rs, ops, word, pace);
	kfec_rs_periodic_paced(rs, word, pace);
}

void kfec_rs_repair(const struct kfec_rs *rs, const struct kfec_rs_word *word, bool parity_too)
{
	/* Copies, or the compiler would read them again after each symbol stored. */
	const size_t len = word->len, stride = word->stride, symbol_bytes = rs->symbol_bytes;
	const u16 *position = word->positions, *value = word->values;
	u8 *data = word->data, *parity = word->parity, *symbol;
	int left = word->status;

	for (; left > 0 && (parity_too || *position < len); left--, position++, value++) {
		symbol = *position < len ? data : parity;
		symbol += (*position < len ? *position : *position - len) * stride;
		symbol[0] ^= *value;
		if (symbol_bytes > 1)
			symbol[1] ^= *value >> BITS_PER_BYTE;
	}
}
EXPORT_SYMBOL_KFEC(kfec_rs_repair);

/* How many of @count symbols come before the first that is outside the field. */
size_t kfec_rs_count_valid(const struct kfec_rs *rs, const u8 *symbols, size_t count)
{
	const u64 ones = rs->symbol_bytes == 1 ? 0x0101010101010101ULL : 0x0001000100010001ULL;
	const size_t len = count * rs->symbol_bytes;
	size_t at = 0;
	u64 seen = 0;

	if (kfec_rs_fills_bytes(rs))
		return count;

	/* Nearly always all are inside it, so test them together first. */
#pragma GCC unroll 4
	for (; at + 2 * sizeof(u64) <= len; at += 2 * sizeof(u64))
		seen |= get_unaligned_le64(symbols + at) |
			get_unaligned_le64(symbols + at + sizeof(u64));
	if (seen & ~(ones * rs->gf.order))
		at = 0;
	while (at < len && kfec_rs_get(rs, symbols + at) <= rs->gf.order)
		at += rs->symbol_bytes;
	return at >> (rs->symbol_bytes - 1);
}

/* Refuses a symbol outside the field. The message numbers @symbols from @first. */
int kfec_rs_check_symbols(const struct kfec_rs *rs, const u8 *symbols, size_t count, u64 first,
			  struct kfec_error *error)
{
	const size_t valid = kfec_rs_count_valid(rs, symbols, count);

	if (valid == count)
		return 0;
	return kfec_refuse(error, "symbol %llu is 0x%x, outside the field: poly gives symbols of %u bits, 0 to 0x%x",
			   first + valid, kfec_rs_get(rs, symbols + valid * rs->symbol_bytes),
			   rs->gf.bits, rs->gf.order);
}
