// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The calls that encode and decode: they check a word, give it to kfec or else to portable
 * code, and answer in rslib's way. None takes a lock or allocates.
 */
#include <linux/errno.h>
#include <linux/export.h>

#include "internal.h"

/* Any number of these may run on one handle at once. */
static int encode(struct rs_control *control, const struct kfec_rslib_word *word)
{
	const struct rs_codec *rs = control->codec;
	struct kfec_rslib_slot *slot;

	if (word->len > rs->nn - rs->nroots || word->len <= -rs->nroots)
		return -ERANGE;
	if (word->len <= 0 || !rs->nroots)
		return 0;

	slot = kfec_rslib_claim(control);
	if (slot) {
		kfec_rslib_slot_encode(slot, rs, word);
		kfec_rslib_release(slot);
	} else {
		kfec_rslib_portable_encode(rs, word);
	}
	return 0;
}

/* rslib repairs nothing if an erasure is outside the word, or is given twice. */
static bool erasures_usable(const struct rs_codec *rs, const struct kfec_rslib_word *word)
{
	int i, j, position, highest = -1;

	if (word->no_eras < 0 || word->no_eras > rs->nroots || (word->no_eras && !word->eras_pos))
		return false;

	for (i = 0; i < word->no_eras; i++) {
		position = kfec_rslib_erasure(rs, word, i);
		if (position > highest) {
			highest = position;
			continue;
		}
		for (j = 0; j < i; j++)
			if (kfec_rslib_erasure(rs, word, j) == position)
				return false;
	}
	return highest < word->len + rs->nroots;
}

/* Turns the caller's logarithms into elements. Returns whether any is not zero, or -EBADMSG. */
static int take_syndromes(struct rs_control *control, const u16 *logs)
{
	u16 *syndromes = kfec_rslib_array(control, KFEC_RSLIB_SYNDROMES);
	const struct rs_codec *rs = control->codec;
	int i = 0;

	while (i < rs->nroots && logs[i] == rs->nn)
		i++;
	if (i == rs->nroots)
		return 0;

	for (i = 0; i < rs->nroots; i++) {
		if (logs[i] > rs->nn)
			return -EBADMSG;
		syndromes[i] = rs->alpha_to[logs[i]];
	}
	return 1;
}

static unsigned int locator_log(const struct rs_codec *rs, const struct kfec_rslib_word *word,
				int position)
{
	return kfec_rslib_beta(rs, word->len + rs->nroots - 1 - position);
}

/* rslib lists errors by the falling logarithms of their locators: with prim 1, by position. */
static void report(struct rs_control *control, const struct kfec_rslib_word *word, int count)
{
	const u16 *positions = kfec_rslib_array(control, KFEC_RSLIB_POSITIONS);
	const u16 *values = kfec_rslib_array(control, KFEC_RSLIB_VALUES);
	const struct rs_codec *rs = control->codec;
	unsigned int log;
	int i, at;

	for (i = 0; i < count; i++) {
		log = locator_log(rs, word, positions[i]);
		for (at = i; at && locator_log(rs, word, word->eras_pos[at - 1]) < log; at--) {
			word->eras_pos[at] = word->eras_pos[at - 1];
			word->corr[at] = word->corr[at - 1];
		}
		word->eras_pos[at] = positions[i];
		word->corr[at] = values[i];
	}
}

static void repair(struct rs_control *control, const struct kfec_rslib_word *word, int count)
{
	const u16 *position = kfec_rslib_array(control, KFEC_RSLIB_POSITIONS);
	const u16 *value = kfec_rslib_array(control, KFEC_RSLIB_VALUES);

	for (; count--; position++, value++) {
		if (*position >= word->len)
			word->par[*position - word->len] ^= *value;
		else if (word->wide)
			((u16 *)word->data)[*position] ^= *value;
		else
			((u8 *)word->data)[*position] ^= *value;
	}
}

static int decode(struct rs_control *control, const struct kfec_rslib_word *word)
{
	const bool reports = word->corr && word->eras_pos;
	const struct rs_codec *rs = control->codec;
	struct kfec_rslib_slot *slot = NULL;
	bool repairs;
	int ret;

	if (word->len < 1 || word->len > rs->nn - rs->nroots)
		return -ERANGE;
	if (word->s) {
		ret = take_syndromes(control, word->s);
		if (ret <= 0)
			return ret;
	}

	repairs = kfec_rslib_codec(control)->repairs && erasures_usable(rs, word);
	if (repairs)
		slot = kfec_rslib_claim(control);
	if (slot && !word->s && !reports && kfec_rslib_is_bytes(rs, word)) {
		ret = kfec_rslib_slot_repair(slot, rs, word);
		kfec_rslib_release(slot);
		return ret;
	}

	if (slot) {
		ret = kfec_rslib_slot_decode(slot, control, word);
		kfec_rslib_release(slot);
	} else if (word->s || kfec_rslib_portable_syndromes(control, word)) {
		ret = repairs ? kfec_rslib_portable_decode(control, word) : -EBADMSG;
	} else {
		ret = 0;
	}

	if (ret > 0 && reports)
		report(control, word, ret);
	else if (ret > 0 && word->data && word->par)
		repair(control, word, ret);
	return ret;
}

int encode_rs8(struct rs_control *rs, uint8_t *data, int len, uint16_t *par, uint16_t invmsk)
{
	const struct kfec_rslib_word word = {
		.data = data, .par = par, .len = len, .invmsk = invmsk,
	};

	return encode(rs, &word);
}
EXPORT_SYMBOL_GPL(encode_rs8);

int decode_rs8(struct rs_control *rs, uint8_t *data, uint16_t *par, int len, uint16_t *s,
	       int no_eras, int *eras_pos, uint16_t invmsk, uint16_t *corr)
{
	const struct kfec_rslib_word word = {
		.data = data, .par = par, .len = len, .invmsk = invmsk,
		.s = s, .no_eras = no_eras, .eras_pos = eras_pos, .corr = corr,
	};

	return decode(rs, &word);
}
EXPORT_SYMBOL_GPL(decode_rs8);

int encode_rs16(struct rs_control *rs, uint16_t *data, int len, uint16_t *par, uint16_t invmsk)
{
	const struct kfec_rslib_word word = {
		.data = data, .par = par, .len = len, .invmsk = invmsk, .wide = true,
	};

	return encode(rs, &word);
}
EXPORT_SYMBOL_GPL(encode_rs16);

int decode_rs16(struct rs_control *rs, uint16_t *data, uint16_t *par, int len, uint16_t *s,
		int no_eras, int *eras_pos, uint16_t invmsk, uint16_t *corr)
{
	const struct kfec_rslib_word word = {
		.data = data, .par = par, .len = len, .invmsk = invmsk, .wide = true,
		.s = s, .no_eras = no_eras, .eras_pos = eras_pos, .corr = corr,
	};

	return decode(rs, &word);
}
EXPORT_SYMBOL_GPL(decode_rs16);
