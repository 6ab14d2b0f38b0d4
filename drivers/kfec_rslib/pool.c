// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Coding in kfec. A context is too large to make for each handle, and serves one call at a
 * time, so a codec has a pool of them. A call that finds none free does not wait, since it may
 * have interrupted the holder: it takes the portable path.
 */
#include <linux/bitops.h>
#include <linux/cpumask.h>
#include <linux/err.h>
#include <linux/kfec.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "internal.h"

/* A context, with room for a word in kfec's form. */
struct kfec_rslib_slot {
	struct llist_node node;
	unsigned long busy;
	struct kfec_ctx *ctx;
	void *data;
	void *parity;
	u16 erasures[];
};

static struct kfec_code *get_code(struct kfec_rslib_codec *codec)
{
	/* Pairs with the cmpxchg() below. */
	struct kfec_code *first, *code = smp_load_acquire(&codec->code);
	const struct rs_codec *rs = &codec->rs;
	char spec[64];

	if (code)
		return code;

	/* rslib goes by symsize, and ignores the polynomial's terms from there up. */
	snprintf(spec, sizeof(spec), "rs:poly=%#x,fcr=%d,prim=%d,n=%d,k=%d",
		 (rs->gfpoly & rs->nn) + rs->nn + 1, rs->fcr, rs->prim, rs->nn,
		 rs->nn - rs->nroots);
	code = kfec_code_create(spec, NULL);
	if (IS_ERR(code)) {
		if (PTR_ERR(code) == -EINVAL)
			WRITE_ONCE(codec->portable, true);
		return NULL;
	}

	first = cmpxchg(&codec->code, NULL, code);
	if (first)
		kfec_code_put(code);
	return first ?: code;
}

static void add_slot(struct kfec_rslib_codec *codec)
{
	struct kfec_code *code = get_code(codec);
	const struct rs_codec *rs = &codec->rs;
	struct kfec_rslib_slot *slot;

	if (!code)
		return;
	slot = kvzalloc(struct_size(slot, erasures, rs->nroots + rs->nn),
			GFP_KERNEL | __GFP_NOWARN);
	if (!slot)
		return;
	slot->ctx = kfec_ctx_create(code, KFEC_CTX_IN_TRACER);
	if (IS_ERR(slot->ctx)) {
		kvfree(slot);
		return;
	}
	slot->parity = slot->erasures + rs->nroots;
	slot->data = slot->erasures + 2 * rs->nroots;
	llist_add(&slot->node, &codec->slots);
	atomic_inc(&codec->n_slots);
}

/*
 * Keeps a slot for each handle, up to one for each CPU and one for an interrupt. kfec waits for
 * its memory, so a caller that cannot makes do with the slots that there are.
 */
void kfec_rslib_pool_grow(struct kfec_rslib_codec *codec, gfp_t gfp)
{
	const int wanted = min_t(int, READ_ONCE(codec->rs.users), num_online_cpus() + 1);
	unsigned int flags;

	if (atomic_read(&codec->n_slots) >= wanted || READ_ONCE(codec->portable) ||
	    !gfpflags_allow_blocking(gfp) || gfp & __GFP_NORETRY)
		return;

	if (!(gfp & __GFP_IO)) {
		flags = memalloc_noio_save();
		add_slot(codec);
		memalloc_noio_restore(flags);
	} else if (!(gfp & __GFP_FS)) {
		flags = memalloc_nofs_save();
		add_slot(codec);
		memalloc_nofs_restore(flags);
	} else {
		add_slot(codec);
	}
}

void kfec_rslib_pool_free(struct kfec_rslib_codec *codec)
{
	struct kfec_rslib_slot *slot, *next;

	llist_for_each_entry_safe(slot, next, codec->slots.first, node) {
		kfec_ctx_destroy(slot->ctx);
		kvfree(slot);
	}
	kfec_code_put(codec->code);
}

/* Returns NULL if no slot is free. */
struct kfec_rslib_slot *kfec_rslib_claim(struct rs_control *control)
{
	struct kfec_rslib_handle *handle = container_of(control, struct kfec_rslib_handle, control);
	struct kfec_rslib_slot *slot = READ_ONCE(handle->last);

	if (slot && !test_and_set_bit_lock(0, &slot->busy))
		return slot;

	llist_for_each_entry(slot, READ_ONCE(kfec_rslib_codec(control)->slots.first), node) {
		if (!test_and_set_bit_lock(0, &slot->busy)) {
			WRITE_ONCE(handle->last, slot);
			return slot;
		}
	}
	return NULL;
}

void kfec_rslib_release(struct kfec_rslib_slot *slot)
{
	clear_bit_unlock(0, &slot->busy);
}

static u16 get(const struct rs_codec *rs, const void *symbols, int i)
{
	return rs->mm > BITS_PER_BYTE ? le16_to_cpu(((__le16 *)symbols)[i]) : ((u8 *)symbols)[i];
}

static void put(const struct rs_codec *rs, void *symbols, int i, u16 symbol)
{
	if (rs->mm > BITS_PER_BYTE)
		((__le16 *)symbols)[i] = cpu_to_le16(symbol);
	else
		((u8 *)symbols)[i] = symbol;
}

static void copy_data(struct kfec_rslib_slot *slot, const struct rs_codec *rs,
		      const struct kfec_rslib_word *word)
{
	int i;

	for (i = 0; i < word->len; i++)
		put(rs, slot->data, i, kfec_rslib_data(rs, word, i));
}

static const u16 *copy_erasures(struct kfec_rslib_slot *slot, const struct rs_codec *rs,
				const struct kfec_rslib_word *word)
{
	int i;

	for (i = 0; i < word->no_eras; i++)
		slot->erasures[i] = kfec_rslib_erasure(rs, word, i);
	return slot->erasures;
}

/*
 * The parity that the caller gives is the state of the division so far. Its first len symbols
 * add to the data, and the rest move up into the result.
 */
void kfec_rslib_slot_encode(struct kfec_rslib_slot *slot, const struct rs_codec *rs,
			    const struct kfec_rslib_word *word)
{
	struct kfec_word to = { .data = slot->data, .parity = slot->parity, .len = word->len };
	const int nroots = rs->nroots, len = word->len, added = min(len, nroots);
	u16 *par = word->par, any = 0;
	int i;

	for (i = 0; i < added; i++)
		any |= par[i];
	if (!any && kfec_rslib_is_bytes(rs, word)) {
		to.data = word->data;
		to.mask = word->invmsk & U8_MAX;
	} else {
		copy_data(slot, rs, word);
		for (i = 0; i < added; i++)
			put(rs, to.data, i, get(rs, to.data, i) ^ (par[i] & rs->nn));
	}

	kfec_encode(slot->ctx, &to, 1);
	for (i = 0; i < nroots; i++)
		par[i] = get(rs, to.parity, i) ^ (i + len < nroots ? par[i + len] : 0);
}

/* Leaves the caller's word as it is. */
int kfec_rslib_slot_decode(struct kfec_rslib_slot *slot, struct rs_control *control,
			   const struct kfec_rslib_word *word)
{
	u16 *values = kfec_rslib_array(control, KFEC_RSLIB_VALUES);
	const struct rs_codec *rs = control->codec;
	struct kfec_word copy = {
		.data = slot->data,
		.parity = slot->parity,
		.erasures = copy_erasures(slot, rs, word),
		.positions = kfec_rslib_array(control, KFEC_RSLIB_POSITIONS),
		.len = word->len,
		.n_erasures = word->no_eras,
	};
	int i, at;

	if (word->s) {
		const struct kfec_syndromes known = {
			.syndromes = kfec_rslib_array(control, KFEC_RSLIB_SYNDROMES),
			.erasures = copy.erasures,
			.positions = copy.positions,
			.values = values,
			.len = copy.len,
			.n_erasures = copy.n_erasures,
		};

		return kfec_locate(slot->ctx, &known);
	}

	copy_data(slot, rs, word);
	for (i = 0; i < rs->nroots; i++)
		put(rs, copy.parity, i, word->par[i] & rs->nn);
	kfec_decode(slot->ctx, &copy, 1);

	for (i = 0; i < copy.status; i++) {
		at = copy.positions[i];
		values[i] = kfec_rslib_symbol(rs, word, at) ^
			    (at < copy.len ? get(rs, copy.data, at) :
					     get(rs, copy.parity, at - copy.len));
	}
	return copy.status;
}

/* For a word of bytes: repairs it in place, and returns the number of symbols changed. */
int kfec_rslib_slot_repair(struct kfec_rslib_slot *slot, const struct rs_codec *rs,
			   const struct kfec_rslib_word *word)
{
	struct kfec_word to = {
		.data = word->data,
		.parity = slot->parity,
		.erasures = copy_erasures(slot, rs, word),
		.len = word->len,
		.n_erasures = word->no_eras,
		.mask = word->invmsk & U8_MAX,
	};
	const int nroots = rs->nroots;
	u8 *parity = slot->parity;
	u16 *par = word->par;
	int i;

	for (i = 0; i < nroots; i++)
		parity[i] = par[i];
	kfec_decode(slot->ctx, &to, 1);
	if (to.status > 0)
		for (i = 0; i < nroots; i++)
			par[i] = (par[i] & ~U8_MAX) | parity[i];
	return to.status;
}
