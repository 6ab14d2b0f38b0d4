/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the files of kfec_rslib share. The words are those of <linux/rslib.h>. */
#ifndef KFEC_RSLIB_INTERNAL_H
#define KFEC_RSLIB_INTERNAL_H

#include <linux/atomic.h>
#include <linux/kernel.h>
#include <linux/llist.h>
#include <linux/rslib.h>

struct kfec_code;
struct kfec_rslib_slot;

/**
 * struct kfec_rslib_codec - a code, shared by all handles with its parameters
 * @rs: what callers see
 * @repairs: the parameters make a Reed-Solomon code; any other only detects damage
 * @portable: kfec has no such code
 * @code: kfec's, once a set-up has had the memory for it
 * @slots: contexts for @code. The list only grows, so it is read without a lock.
 * @n_slots: how many
 * @genpoly: for @rs
 */
struct kfec_rslib_codec {
	struct rs_codec rs;
	bool repairs;
	bool portable;
	struct kfec_code *code;
	struct llist_head slots;
	atomic_t n_slots;
	u16 genpoly[];
};

/* @last is the slot to try first: it has solved this caller's erasures. */
struct kfec_rslib_handle {
	struct kfec_rslib_slot *last;
	struct rs_control control;
};

/* The arrays in &rs_control.buffers, for decoding. Each has nroots + 1 entries. */
enum kfec_rslib_array {
	KFEC_RSLIB_SYNDROMES,
	KFEC_RSLIB_POSITIONS,
	KFEC_RSLIB_VALUES,
	KFEC_RSLIB_LOCATOR,
	KFEC_RSLIB_CORRECTION,
	KFEC_RSLIB_ARRAYS
};

/* The arguments of a call. @data is of u16 if @wide, else of u8. */
struct kfec_rslib_word {
	void *data;
	u16 *par;
	const u16 *s;
	int *eras_pos;
	u16 *corr;
	int len;
	int no_eras;
	u16 invmsk;
	bool wide;
};

static inline struct kfec_rslib_codec *kfec_rslib_codec(const struct rs_control *control)
{
	return container_of(control->codec, struct kfec_rslib_codec, rs);
}

static inline u16 *kfec_rslib_array(struct rs_control *control, enum kfec_rslib_array array)
{
	return control->buffers + array * (control->codec->nroots + 1);
}

/* Data symbol @i, as the parity covers it. */
static inline u16 kfec_rslib_data(const struct rs_codec *rs, const struct kfec_rslib_word *word,
				  int i)
{
	return ((word->wide ? ((u16 *)word->data)[i] : ((u8 *)word->data)[i]) ^ word->invmsk) &
	       rs->nn;
}

static inline u16 kfec_rslib_symbol(const struct rs_codec *rs, const struct kfec_rslib_word *word,
				    int position)
{
	return position < word->len ? kfec_rslib_data(rs, word, position) :
				      word->par[position - word->len] & rs->nn;
}

/* The position of erasure @i. As in rslib, a negative one counts round from nn. */
static inline int kfec_rslib_erasure(const struct rs_codec *rs, const struct kfec_rslib_word *word,
				     int i)
{
	const int position = word->eras_pos[i];

	return likely(position >= 0) ? position : rs->nn - 1 - ~position % rs->nn;
}

/* Reduces a logarithm below 2 nn. */
static inline unsigned int kfec_rslib_wrap(const struct rs_codec *rs, unsigned int log)
{
	return min(log, log - rs->nn);
}

/* @element times alpha^@log, for a @log up to nn. */
static inline u16 kfec_rslib_scale(const struct rs_codec *rs, u16 element, unsigned int log)
{
	return element ? rs->alpha_to[kfec_rslib_wrap(rs, rs->index_of[element] + log)] : 0;
}

/* The logarithm of beta^@power, where beta is alpha^prim. */
static inline unsigned int kfec_rslib_beta(const struct rs_codec *rs, unsigned int power)
{
	return power * rs->prim % rs->nn;
}

/*
 * Both ways to decode return -EBADMSG, or how many entries they left in KFEC_RSLIB_POSITIONS and
 * KFEC_RSLIB_VALUES. Those that take a word's syndromes find them in KFEC_RSLIB_SYNDROMES.
 */

void kfec_rslib_pool_grow(struct kfec_rslib_codec *codec, gfp_t gfp);
void kfec_rslib_pool_free(struct kfec_rslib_codec *codec);
struct kfec_rslib_slot *kfec_rslib_claim(struct rs_control *control);
void kfec_rslib_release(struct kfec_rslib_slot *slot);
void kfec_rslib_slot_encode(struct kfec_rslib_slot *slot, const struct rs_codec *rs,
			    const struct kfec_rslib_word *word);
int kfec_rslib_slot_decode(struct kfec_rslib_slot *slot, struct rs_control *control,
			   const struct kfec_rslib_word *word);
int kfec_rslib_slot_repair(struct kfec_rslib_slot *slot, const struct rs_codec *rs,
			   const struct kfec_rslib_word *word);

void kfec_rslib_portable_encode(const struct rs_codec *rs, const struct kfec_rslib_word *word);
bool kfec_rslib_portable_syndromes(struct rs_control *control, const struct kfec_rslib_word *word);
int kfec_rslib_portable_decode(struct rs_control *control, const struct kfec_rslib_word *word);

/* Whether kfec can work on the caller's data where it lies. */
static inline bool kfec_rslib_is_bytes(const struct rs_codec *rs,
				       const struct kfec_rslib_word *word)
{
	return rs->mm == BITS_PER_BYTE && !word->wide;
}

#endif /* KFEC_RSLIB_INTERNAL_H */
