// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Handles, and the codecs that they share, with the tables that callers read. */
#include <linux/gcd.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/spinlock.h>

#include "internal.h"

/* The tables hold 16-bit elements. */
#define SYMSIZE_MAX	16

/* Nothing is allocated under the lock, so memory reclaim can take it. */
static DEFINE_SPINLOCK(codecs_lock);
static LIST_HEAD(codecs);

/* Returns the order of alpha, which is nn in a field, or 0 if alpha^nn is not one. */
static int fill_field(struct rs_codec *rs)
{
	const unsigned int nn = rs->nn, one = rs->gffunc ? rs->gffunc(0) : 1;
	unsigned int log, element = one;

	for (log = 0; log < nn; log++) {
		if (!element || element > nn)
			return 0;
		rs->alpha_to[log] = element;
		rs->index_of[element] = log;
		if (rs->gffunc)
			element = rs->gffunc(element);
		else
			element = (element << 1 ^ (element > nn / 2 ? rs->gfpoly : 0)) & nn;
	}
	rs->index_of[0] = nn;
	return element == one ? nn - rs->index_of[one] : 0;
}

/* The product of x + beta^(fcr + i), lowest term first, as logarithms. */
static void fill_generator(struct rs_codec *rs)
{
	unsigned int root = kfec_rslib_beta(rs, rs->fcr);
	u16 *term = rs->genpoly, below, old;
	int degree, i;

	for (degree = 0; degree < rs->nroots; degree++) {
		term[degree] = 1;
		for (below = 0, i = 0; i <= degree; i++, below = old) {
			old = term[i];
			term[i] = below ^ kfec_rslib_scale(rs, old, root);
		}
		root = kfec_rslib_wrap(rs, root + rs->prim);
	}
	term[degree] = 1;
	for (i = 0; i <= degree; i++)
		term[i] = rs->index_of[term[i]];
}

static void codec_free(struct kfec_rslib_codec *codec)
{
	kfec_rslib_pool_free(codec);
	kfree(codec->rs.alpha_to);
	kfree(codec->rs.index_of);
	kfree(codec);
}

static struct rs_codec *codec_create(const struct rs_codec *wanted, gfp_t gfp)
{
	struct kfec_rslib_codec *codec;
	unsigned int multiple = 1;
	struct rs_codec *rs;
	int order = 0;

	codec = kzalloc(struct_size(codec, genpoly, wanted->nroots + 1), gfp);
	if (!codec)
		return NULL;
	rs = &codec->rs;
	*rs = *wanted;
	rs->genpoly = codec->genpoly;
	rs->alpha_to = kcalloc(rs->nn + 1, sizeof(u16), gfp);
	rs->index_of = kcalloc(rs->nn + 1, sizeof(u16), gfp);
	if (rs->alpha_to && rs->index_of)
		order = fill_field(rs);
	if (!order) {
		codec_free(codec);
		return NULL;
	}
	fill_generator(rs);

	if (gcd(rs->prim, rs->nn) == 1) {
		while (multiple % rs->prim)
			multiple += rs->nn;
		rs->iprim = multiple / rs->prim;
		codec->repairs = order == rs->nn;
	}
	codec->portable = !codec->repairs || rs->gffunc;
	return rs;
}

/* Takes a reference to the codec that is like @wanted. If there is none, adds @spare, if any. */
static struct rs_codec *codec_get(const struct rs_codec *wanted, struct rs_codec *spare)
{
	struct rs_codec *rs;

	spin_lock(&codecs_lock);
	list_for_each_entry(rs, &codecs, list)
		if (rs->nroots == wanted->nroots && rs->mm == wanted->mm &&
		    rs->gfpoly == wanted->gfpoly && rs->gffunc == wanted->gffunc &&
		    rs->fcr == wanted->fcr && rs->prim == wanted->prim)
			goto found;
	rs = spare;
	if (!rs)
		goto unlock;
	list_add(&rs->list, &codecs);
found:
	WRITE_ONCE(rs->users, rs->users + 1);
unlock:
	spin_unlock(&codecs_lock);
	return rs;
}

static struct rs_control *handle_create(int symsize, int gfpoly, int (*gffunc)(int), int fcr,
					int prim, int nroots, gfp_t gfp)
{
	struct rs_codec *rs, *spare, wanted = {
		.mm = symsize,
		.nroots = nroots,
		.fcr = fcr,
		.prim = prim,
		.gfpoly = gfpoly,
		.gffunc = gffunc,
	};
	struct kfec_rslib_handle *handle;

	if (symsize < 1 || symsize > SYMSIZE_MAX || (!gfpoly && !gffunc))
		return NULL;
	wanted.nn = BIT(symsize) - 1;
	if (fcr < 0 || prim < 1 || nroots < 0 || max3(fcr, prim, nroots) > wanted.nn)
		return NULL;

	handle = kmalloc(struct_size(handle, control.buffers, KFEC_RSLIB_ARRAYS * (nroots + 1)),
			 gfp);
	if (!handle)
		return NULL;

	rs = codec_get(&wanted, NULL);
	if (!rs) {
		spare = codec_create(&wanted, gfp);
		if (!spare) {
			kfree(handle);
			return NULL;
		}
		rs = codec_get(&wanted, spare);
		if (rs != spare)
			codec_free(container_of(spare, struct kfec_rslib_codec, rs));
	}
	handle->last = NULL;
	handle->control.codec = rs;
	kfec_rslib_pool_grow(kfec_rslib_codec(&handle->control), gfp);
	return &handle->control;
}

struct rs_control *init_rs_gfp(int symsize, int gfpoly, int fcr, int prim, int nroots, gfp_t gfp)
{
	return handle_create(symsize, gfpoly, NULL, fcr, prim, nroots, gfp);
}
EXPORT_SYMBOL_GPL(init_rs_gfp);

struct rs_control *init_rs_non_canonical(int symsize, int (*func)(int), int fcr, int prim,
					 int nroots)
{
	return handle_create(symsize, 0, func, fcr, prim, nroots, GFP_KERNEL);
}
EXPORT_SYMBOL_GPL(init_rs_non_canonical);

void free_rs(struct rs_control *control)
{
	struct rs_codec *rs;
	int users;

	if (!control)
		return;
	rs = control->codec;

	spin_lock(&codecs_lock);
	users = rs->users - 1;
	WRITE_ONCE(rs->users, users);
	if (!users)
		list_del(&rs->list);
	spin_unlock(&codecs_lock);

	if (!users)
		codec_free(kfec_rslib_codec(control));
	kfree(container_of(control, struct kfec_rslib_handle, control));
}
EXPORT_SYMBOL_GPL(free_rs);

MODULE_DESCRIPTION("The Reed-Solomon library's calls, served by kfec");
MODULE_LICENSE("Dual MIT/GPL");
