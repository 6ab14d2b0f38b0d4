// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Times the calls that the kernel's drivers make of <linux/rslib.h>, whichever module provides
 * it. /proc/kfec_rslib_bench has a row for each: the work, and its nanoseconds. The work is cut
 * into short slices, and each counts at its fastest, which leaves out what the host took.
 */
#include <linux/kfec.h>
#include <linux/module.h>
#include <linux/proc_fs.h>
#include <linux/random.h>
#include <linux/rslib.h>
#include <linux/seq_file.h>
#include <linux/vmalloc.h>

#include "../../modules/rslib/tower.h"

/* As many as dm-verity decodes for a block. */
#define WORDS		4096
#define SLICE		32
#define ROUNDS		6
#define N		255
#define ROOTS_MAX	24

enum kind { VERITY, COLUMNS, ENCODE, ENCODE_IRQS_OFF, DECODE, LOCATE, SHARE, CREATE };

/* @bad is the damaged symbols in a word. They are @erased or not. */
struct work {
	const char *name;
	enum kind kind;
	int symsize, nroots, len, bad;
	bool erased;
};

static const struct work works[] = {
	{ "verity 2 roots, 2 erased", VERITY, 8, 2, 253, 2, true },
	{ "verity 2 roots, 1 error", VERITY, 8, 2, 253, 1 },
	{ "verity 24 roots, 24 erased", VERITY, 8, 24, 231, 24, true },
	{ "verity 24 roots, 13 erased", VERITY, 8, 24, 231, 13, true },
	{ "verity 24 roots, 12 errors", VERITY, 8, 24, 231, 12 },
	{ "verity 24 roots, 1 error", VERITY, 8, 24, 231, 1 },
	{ "verity 2 roots, 2 erased as columns", COLUMNS, 8, 2, 253, 2, true },
	{ "verity 24 roots, 24 erased as columns", COLUMNS, 8, 24, 231, 24, true },
	{ "pstore encode", ENCODE, 8, 16, 128 },
	{ "pstore encode, interrupts off", ENCODE_IRQS_OFF, 8, 16, 128 },
	{ "pstore header, interrupts off", ENCODE_IRQS_OFF, 8, 16, 12 },
	{ "pstore decode, clean", DECODE, 8, 16, 128 },
	{ "pstore decode, 4 errors", DECODE, 8, 16, 128, 4 },
	{ "diskonchip, 1 error", LOCATE, 10, 4, 1019, 1 },
	{ "diskonchip, 2 errors", LOCATE, 10, 4, 1019, 2 },
	{ "cafe_nand, 1 error", LOCATE, 12, 8, 1367, 1 },
	{ "cafe_nand, 4 errors", LOCATE, 12, 8, 1367, 4 },
	{ "verity set-up for a repair", SHARE, 8, 24 },
	{ "verity first set-up", CREATE, 8, 24 },
	{ "pstore first set-up", CREATE, 8, 16 },
	{ "diskonchip first set-up", CREATE, 10, 4 },
	{ "cafe_nand first set-up", CREATE, 12, 8 },
};

struct bench {
	const struct work *work;
	struct rs_control *control;
	struct kfec_ctx *ctx;
	int positions[ROOTS_MAX];
	u64 best[WORDS / SLICE];
	u8 sent[WORDS][N], words[WORDS][N], columns[N][WORDS];
	u16 syndromes[WORDS][ROOTS_MAX], erasures[ROOTS_MAX];
	u8 *buffers[N];
};

static struct rs_control *create(const struct work *work, gfp_t gfp)
{
	if (work->symsize == 12)
		return init_rs_non_canonical(12, tower_next, 0, 1, work->nroots);
	if (work->symsize == 10)
		return init_rs(10, 0x409, 510, 1, work->nroots);
	return init_rs_gfp(8, 0x11d, 0, 1, work->nroots, gfp);
}

static void encode(struct bench *b, u8 *word)
{
	u16 par[ROOTS_MAX] = {};
	int i;

	encode_rs8(b->control, word, b->work->len, par, 0);
	for (i = 0; i < b->work->nroots; i++)
		word[b->work->len + i] = par[i];
}

/* One in each of @bad equal parts of the data. */
static void draw_positions(struct bench *b)
{
	const int part = b->work->len / max(b->work->bad, 1);
	int i;

	for (i = 0; i < b->work->bad; i++) {
		b->positions[i] = i * part + get_random_u32() % part;
		b->erasures[i] = b->positions[i];
	}
}

static void draw_syndromes(struct bench *b, u16 *syndromes)
{
	struct rs_codec *rs = b->control->codec;
	int i, j, log, power;

	draw_positions(b);
	memset(syndromes, 0, rs->nroots * sizeof(u16));
	for (i = 0; i < b->work->bad; i++) {
		log = get_random_u32() % rs->nn;
		power = b->work->len + rs->nroots - 1 - b->positions[i];
		for (j = 0; j < rs->nroots; j++)
			syndromes[j] ^= rs->alpha_to[(log + power * (rs->fcr + j)) % rs->nn];
	}
	for (j = 0; j < rs->nroots; j++)
		syndromes[j] = rs->index_of[syndromes[j]];
}

/* Each round has new positions, so solving them is part of its time. */
static void damage(struct bench *b)
{
	const struct work *work = b->work;
	int i, j;

	memcpy(b->words, b->sent, sizeof(b->words));
	draw_positions(b);
	for (i = 0; i < WORDS; i++) {
		if (work->kind == LOCATE) {
			draw_syndromes(b, b->syndromes[i]);
			continue;
		}
		for (j = 0; j < work->bad; j++)
			b->words[i][b->positions[j]] ^= 1 + get_random_u32() % 255;
		for (j = 0; work->kind == COLUMNS && j < N; j++)
			b->columns[j][i] = b->words[i][j];
		if (work->kind == ENCODE || work->kind == ENCODE_IRQS_OFF)
			memset(b->words[i] + work->len, 0, work->nroots);
	}
}

static bool call(struct bench *b, int index)
{
	const struct work *work = b->work;
	u8 *word = b->words[index];
	struct rs_control *control;
	int i, found[ROOTS_MAX];
	u16 par[ROOTS_MAX];

	switch (work->kind) {
	case COLUMNS:
		return !kfec_decode_columns(b->ctx, &(struct kfec_columns){
			.buffers = b->buffers, .erasures = b->erasures, .width = WORDS,
			.len = work->len, .n_erasures = work->bad,
		});
	case ENCODE:
	case ENCODE_IRQS_OFF:
		encode(b, word);
		return true;
	case LOCATE:
		return decode_rs16(b->control, NULL, NULL, work->len, b->syndromes[index], 0, found,
				   0, par) == work->bad;
	case SHARE:
	case CREATE:
		/* The first flags are those of a mempool's first try. */
		control = create(work, work->kind == SHARE ? GFP_NOWAIT | __GFP_NORETRY :
							     GFP_KERNEL);
		if (!control)
			return false;
		free_rs(control);
		return true;
	default:
		for (i = 0; i < work->nroots; i++)
			par[i] = word[work->len + i];
		return decode_rs8(b->control, word, par, work->len, NULL,
				  work->erased ? work->bad : 0, b->positions, 0, NULL) == work->bad;
	}
}

static bool run_round(struct bench *b, int slices, int calls)
{
	const bool irqs_off = b->work->kind == ENCODE_IRQS_OFF;
	bool ok = true;
	int slice, i;
	u64 start;

	damage(b);
	for (slice = 0; slice < slices; slice++) {
		if (irqs_off)
			local_irq_disable();
		start = ktime_get_ns();
		for (i = 0; i < calls; i++)
			ok &= call(b, slice * calls + i);
		b->best[slice] = min(b->best[slice], ktime_get_ns() - start);
		if (irqs_off)
			local_irq_enable();
		cond_resched();
	}

	for (i = 0; b->work->kind == COLUMNS && i < WORDS * N; i++)
		b->words[i / N][i % N] = b->columns[i % N][i / N];
	return ok && !memcmp(b->words, b->sent, slices * calls * N) &&
	       (b->work->kind != COLUMNS || !memcmp(b->words, b->sent, sizeof(b->sent)));
}

static int create_context(struct bench *b)
{
	struct kfec_code *code;
	char spec[16];
	int i;

	for (i = 0; i < N; i++)
		b->buffers[i] = b->columns[i];
	snprintf(spec, sizeof(spec), "rs:k=%d", b->work->len);
	code = kfec_code_create(spec, NULL);
	if (IS_ERR(code))
		return PTR_ERR(code);
	b->ctx = kfec_ctx_create(code, 0);
	kfec_code_put(code);
	return PTR_ERR_OR_ZERO(b->ctx);
}

static int measure(struct seq_file *file, struct bench *b)
{
	const enum kind kind = b->work->kind;
	const int calls = kind == COLUMNS || kind == CREATE ? 1 : SLICE;
	const int slices = kind == COLUMNS ? 1 : kind == VERITY ? WORDS / SLICE : 16;
	int i, err = kind == COLUMNS ? create_context(b) : 0;
	u64 sum = 0;

	if (err)
		return err;
	get_random_bytes(b->sent, sizeof(b->sent));
	for (i = 0; kind < LOCATE && i < WORDS; i++)
		encode(b, b->sent[i]);

	memset(b->best, 0xff, sizeof(b->best));
	/* One long slice needs more tries to run undisturbed. */
	for (i = 0; i < ROUNDS * (kind == COLUMNS ? 8 : 1) && !err; i++)
		err = run_round(b, slices, calls) ? 0 : -EBADMSG;
	for (i = 0; i < slices; i++)
		sum += b->best[i];
	seq_printf(file, "%s\t%llu\n", b->work->name,
		   kind == VERITY ? sum : div_u64(sum, slices * calls));
	if (kind == COLUMNS)
		kfec_ctx_destroy(b->ctx);
	return err;
}

static int show(struct seq_file *file, void *unused)
{
	struct bench *b = vzalloc(sizeof(*b));
	int i, err = b ? 0 : -ENOMEM;

	for (i = 0; i < ARRAY_SIZE(works) && !err; i++) {
		b->work = &works[i];
		b->control = b->work->kind == CREATE ? NULL : create(b->work, GFP_KERNEL);
		err = b->control || b->work->kind == CREATE ? measure(file, b) : -ENOMEM;
		free_rs(b->control);
	}
	vfree(b);
	return err;
}

static int __init callers_init(void)
{
	return proc_create_single(KBUILD_MODNAME, 0400, NULL, show) ? 0 : -ENOMEM;
}
module_init(callers_init);

static void __exit callers_exit(void)
{
	remove_proc_entry(KBUILD_MODNAME, NULL);
}
module_exit(callers_exit);

MODULE_DESCRIPTION("Times the calls of the Reed-Solomon library's users");
MODULE_LICENSE("Dual MIT/GPL");
