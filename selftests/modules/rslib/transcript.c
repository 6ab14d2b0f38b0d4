// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Seeded calls of every kind on one code, and checksums of all that they return or write. */
#include <linux/crc32.h>
#include <linux/gcd.h>
#include <linux/prandom.h>
#include <linux/slab.h>

#include "test.h"
#include "tower.h"

#define ROOTS_MAX	255
#define LEN_MAX		1400
#define WORDS		64
/* Words in a row with one length and one list of erasures. */
#define RUN		24

struct shape {
	int symsize, gfpoly, fcr, prim, nroots;
	int (*gffunc)(int element);
};

/* What a call may write. */
struct word {
	u16 data[LEN_MAX];
	u8 bytes[LEN_MAX];
	u16 par[ROOTS_MAX];
	u16 corr[ROOTS_MAX];
	int eras_pos[ROOTS_MAX];
};

struct trial {
	struct rnd_state random;
	struct rs_control *control;
	struct rs_codec *rs;
	bool is_code, wide, unlisted;
	int len, n_bad, no_eras, erasures[ROOTS_MAX];
	u16 invmsk, syndromes[ROOTS_MAX];
	struct word word, before;
	u32 encoded, decoded;
	unsigned int words, repaired, failed;
};

static int reversed_next(int element)
{
	return element ? element >> 1 ^ (element & 1) * 0xb8 : 1;
}

static const struct shape shapes[] = {
	/* The kernel's callers */
	{ 8, 0x11d, 0, 1, 2 }, { 8, 0x11d, 0, 1, 24 }, { 8, 0x11d, 0, 1, 16 },
	{ 10, 0x409, 510, 1, 4 }, { 12, 0, 0, 1, 8, tower_next },
	/* Edges */
	{ 8, 0x187, 112, 11, 32 }, { 8, 0x11d, 255, 254, 33 }, { 8, 0x1d, 1, 1, 6 },
	{ 8, 0x71d, 1, 1, 4 }, { 8, 0x11d, 0, 1, 254 }, { 8, 0x11d, 0, 1, 255 },
	{ 8, 0x11d, 0, 1, 0 }, { 1, 0x3, 0, 1, 0 }, { 1, 0x3, 1, 1, 1 }, { 16, 0x1100b, 1, 1, 10 },
	{ 8, 0, 3, 7, 9, reversed_next }, { 8, 0, 0, 1, 32, reversed_next },
	/* Accepted, though no Reed-Solomon code */
	{ 8, 0x11b, 0, 1, 4 }, { 4, 0x1f, 1, 1, 4 }, { 8, 0x11d, 1, 3, 6 }, { 8, 0x11d, 2, 85, 5 },
	/* Refused */
	{ 0, 0x1, 0, 1, 0 }, { 8, 0x11c, 0, 1, 2 }, { 8, 0x101, 0, 1, 2 }, { 8, 0x11d, -1, 1, 2 },
	{ 8, 0x11d, 256, 1, 2 }, { 8, 0x11d, 0, 0, 2 }, { 8, 0x11d, 0, 256, 2 },
	{ 8, 0x11d, 0, 1, -1 }, { 8, 0x11d, 0, 1, 256 },
};

static unsigned int below(struct trial *t, unsigned int limit)
{
	return prandom_u32_state(&t->random) % limit;
}

static struct shape draw_shape(struct trial *t)
{
	static const int primitive[] = {
		0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x187, 0x12b, 0x211, 0x409, 0x805, 0x1053,
		0x201b, 0x4443, 0x8003,
	};
	struct shape shape = { .gfpoly = primitive[below(t, ARRAY_SIZE(primitive))] };
	int nn;

	shape.symsize = fls(shape.gfpoly) - 1;
	nn = BIT(shape.symsize) - 1;
	if (!below(t, 8))
		shape.gfpoly = nn + 1 + below(t, nn + 1);
	shape.nroots = 1 + below(t, min(nn - 1, below(t, 2) ? 8 : 40));

	/* Small enough that rslib's product of these and a position does not overflow. */
	shape.fcr = below(t, min(nn + 1, 300));
	do {
		shape.prim = below(t, 2) ? 1 : 1 + below(t, min(nn, 100));
	} while (gcd(shape.prim, nn) != 1);
	return shape;
}

static void record(struct trial *t, u32 *sum, int ret)
{
	*sum = crc32_le(*sum, (u8 *)&ret, sizeof(ret));
	*sum = crc32_le(*sum, (u8 *)&t->word, sizeof(t->word));
}

static int encode(struct trial *t, int from, int len)
{
#ifdef CONFIG_REED_SOLOMON_ENC16
	if (t->wide)
		return encode_rs16(t->control, t->word.data + from, len, t->word.par, t->invmsk);
#endif
	return encode_rs8(t->control, t->word.bytes + from, len, t->word.par, t->invmsk);
}

/* Leaves a codeword, whose symbols may have bits outside the field. */
static void try_encoding(struct trial *t)
{
	const unsigned int kind = below(t, 8), nroots = t->rs->nroots;
	struct word *word = &t->word;
	int i, cut;

	memset(word, 0, sizeof(*word));
	t->wide = !below(t, 3);
	t->invmsk = below(t, 3) ? 0 : below(t, 0x10000);
	for (i = 0; i < t->len; i++) {
		if (kind > 1 || (kind && !below(t, 16)))
			word->data[i] = below(t, IS_ENABLED(CONFIG_REED_SOLOMON_ENC16) ? 0x10000 :
											 0x100);
		word->bytes[i] = word->data[i];
	}
	/* With no roots, rslib would crash. */
	if (!nroots)
		return;

	for (i = 0; i < nroots; i++)
		word->par[i] = below(t, t->rs->nn + 1);
	record(t, &t->encoded, encode(t, 0, t->len));
	record(t, &t->encoded, encode(t, 0, t->rs->nn - nroots + 1));
	record(t, &t->encoded, encode(t, 0, -(int)below(t, 2 * nroots)));

	memset(word->par, 0, sizeof(word->par));
	cut = below(t, 2) ? 0 : below(t, t->len + 1);
	record(t, &t->encoded, encode(t, 0, cut));
	record(t, &t->encoded, encode(t, cut, t->len - cut));
}

static bool is_erased(const struct trial *t, int position, int count)
{
	while (count--)
		if ((t->erasures[count] + t->rs->nn) % t->rs->nn == position)
			return true;
	return false;
}

static void draw_erasures(struct trial *t)
{
	const int nroots = t->rs->nroots, n = t->len + nroots;
	int i;

	t->no_eras = below(t, 4) ? below(t, nroots + 1) : below(t, 2) * nroots;
	for (i = 0; i < t->no_eras; i++)
		do {
			t->erasures[i] = below(t, 4) ? below(t, n) : n - 1 - below(t, nroots);
		} while (is_erased(t, t->erasures[i], i));

	/* Errors in the same places of each word, of which the decoder is not told. */
	t->n_bad = t->no_eras;
	t->unlisted = !below(t, 3);
	if (t->unlisted) {
		t->n_bad = min(t->n_bad, nroots / 2 + 1);
		t->no_eras = 0;
	}

	/* Now and then one is given twice, or lies in the padding. */
	if (t->no_eras > 1 && !below(t, 16))
		t->erasures[t->no_eras - 1] = t->erasures[0];
	else if (t->no_eras && n < t->rs->nn && !below(t, 16))
		t->erasures[0] = -1;
}

static void hit(struct trial *t, int position)
{
	const u16 error = below(t, 0x10000);

	if (position >= t->len) {
		t->word.par[position - t->len] ^= error;
	} else if (position >= 0) {
		t->word.data[position] ^= error;
		t->word.bytes[position] ^= error;
	}
}

static void damage(struct trial *t)
{
	const int nroots = t->rs->nroots, n = t->len + nroots;
	int i, errors = below(t, 2) ? 0 : below(t, (nroots - t->no_eras) / 2 + 3);
	const int burst = below(t, 2) ? below(t, n) : -1;
	const bool steady = t->unlisted && t->words % RUN < RUN / 2;

	for (i = 0; i < t->n_bad; i++)
		if (steady || below(t, 8))
			hit(t, t->erasures[i]);
	if (steady)
		return;
	while (errors--)
		hit(t, burst < 0 ? below(t, n) : (burst + errors) % n);
}

static void find_syndromes(struct trial *t)
{
	struct rs_codec *rs = t->rs;
	unsigned int root;
	u16 sum, symbol;
	int i, at;

	for (i = 0; i < rs->nroots; i++) {
		root = (rs->fcr + i) * rs->prim % rs->nn;
		for (sum = 0, at = 0; at < t->len + rs->nroots; at++) {
			symbol = at >= t->len ? t->word.par[at - t->len] :
				 (t->wide ? t->word.data[at] : t->word.bytes[at]) ^ t->invmsk;
			if (sum)
				sum = rs->alpha_to[rs_modnn(rs, rs->index_of[sum] + root)];
			sum ^= symbol & rs->nn;
		}
		t->syndromes[i] = rs->index_of[sum];
	}
}

enum mode { SYNDROMES = 1, NO_WORD = 2, CORR = 4, NO_LIST = 8, MODES = 16 };

static int decode(struct trial *t, unsigned int mode)
{
	const bool no_word = mode & SYNDROMES && mode & NO_WORD;
	struct word *word = &t->word;
	int *eras_pos = mode & NO_LIST && !t->no_eras ? NULL : word->eras_pos;
	u16 *s = mode & SYNDROMES ? t->syndromes : NULL, *par = no_word ? NULL : word->par;
	u16 *corr = mode & CORR ? word->corr : NULL;

	if (t->wide)
		return decode_rs16(t->control, no_word ? NULL : word->data, par, t->len, s,
				   t->no_eras, eras_pos, t->invmsk, corr);
	return decode_rs8(t->control, no_word ? NULL : word->bytes, par, t->len, s, t->no_eras,
			  eras_pos, t->invmsk, corr);
}

static bool is_past_bound(struct trial *t)
{
	int i, count = decode(t, CORR), errors = 0;

	for (i = 0; i < count; i++)
		errors += !is_erased(t, t->word.eras_pos[i], t->no_eras);
	t->word = t->before;
	/* What is not a Reed-Solomon code has no distance to vouch for a repair. */
	return count > 0 && (!t->is_code || 2 * errors + t->no_eras > t->rs->nroots);
}

static void try_decoding(struct trial *t)
{
	const unsigned int mode = below(t, t->unlisted ? 8 : 2) ? 0 : below(t, MODES);
	int ret;

	damage(t);
	memcpy(t->word.eras_pos, t->erasures, t->no_eras * sizeof(int));
	if (mode & SYNDROMES)
		find_syndromes(t);
	t->before = t->word;

	ret = rslib_test_oracle && is_past_bound(t) ? -EBADMSG : decode(t, mode);
	record(t, &t->decoded, ret);
	t->words++;
	t->repaired += ret > 0;
	t->failed += ret < 0;
}

static int try_word(void *data)
{
	struct trial *t = data;

	try_encoding(t);
	/* With no room for data, rslib would crash. */
	if (t->len)
		try_decoding(t);
	return 0;
}

static void show_codec(struct seq_file *file, struct rs_codec *rs, bool has_iprim)
{
	u32 sum = crc32_le(0, (u8 *)rs->alpha_to, (rs->nn + 1) * sizeof(u16));

	sum = crc32_le(sum, (u8 *)rs->index_of, (rs->nn + 1) * sizeof(u16));
	sum = crc32_le(sum, (u8 *)rs->genpoly, (rs->nroots + 1) * sizeof(u16));
	seq_printf(file, "codec %d,%d,%#x,%d,%d,%d,%d,%d,%d tables %08x ", rs->mm, rs->nn,
		   rs->gfpoly, !!rs->gffunc, rs->fcr, rs->prim, has_iprim ? rs->iprim : 0,
		   rs->nroots, rs->users, sum);
}

static int try_code(struct seq_file *file, struct trial *t)
{
	struct rs_codec *rs = t->rs;
	const int len_max = min(rs->nn - rs->nroots, LEN_MAX);
	const bool has_iprim = gcd(rs->prim, rs->nn) == 1;
	int i, err = 0;

	t->is_code = has_iprim && !rs->index_of[1];
	show_codec(file, rs, has_iprim);
	for (i = 0; i < WORDS && !err; i++) {
		if (i % RUN == 0 || i > 2 * RUN) {
			t->len = !len_max || !below(t, 3) ? len_max :
				 1 + below(t, below(t, 2) ? len_max : min(len_max, 20));
			/* Sometimes only the length changes. */
			if (i != RUN || t->len < len_max)
				draw_erasures(t);
		}
		err = kfec_test_run_in(rslib_test_place, try_word, t);
		cond_resched();
	}
	seq_printf(file, "encoded %08x decoded %08x repaired %u failed %u\n", t->encoded,
		   t->decoded, t->repaired, t->failed);
	return err;
}

int rslib_test_transcribe(struct seq_file *file, unsigned int index)
{
	struct trial *t = kvzalloc(sizeof(*t), GFP_KERNEL);
	/* Without the first, rslib leaves gaps in the tables of what is no field. */
	gfp_t gfp = __GFP_ZERO | GFP_KERNEL;
	struct shape s;
	int err = 0;

	if (!t)
		return -ENOMEM;
	prandom_seed_state(&t->random, (u64)rslib_test_seed * 100003 + index);
	s = index < ARRAY_SIZE(shapes) ? shapes[index] : draw_shape(t);
	/* kfec_rslib then takes its portable path. */
	if (index >= ARRAY_SIZE(shapes) && !below(t, 4))
		gfp |= __GFP_NORETRY;

	t->control = s.gffunc ?
		     init_rs_non_canonical(s.symsize, s.gffunc, s.fcr, s.prim, s.nroots) :
		     init_rs_gfp(s.symsize, s.gfpoly, s.fcr, s.prim, s.nroots, gfp);
	seq_printf(file, "%u: ", index);
	if (t->control) {
		t->rs = t->control->codec;
		err = try_code(file, t);
	} else {
		seq_puts(file, "refused\n");
	}
	free_rs(t->control);
	kvfree(t);
	return err;
}
