/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Contexts and whole streams, for unit tests that use the driver API. */
#ifndef KFEC_SELFTESTS_STREAM_H
#define KFEC_SELFTESTS_STREAM_H

#include <stdio.h>
#include <stdlib.h>

#include <linux/err.h>
#include <linux/kernel.h>

#include "core/context.h"
#include "core/impl.h"

/* The usable implementations, best first and scalar last; then NULL. */
static inline const struct kfec_impl *usable_impl(unsigned int index)
{
	static bool ready;
	unsigned int i;

	if (!ready)
		kfec_impl_init();
	ready = true;

	for (i = 0; kfec_impl_at(i); i++)
		if (kfec_impl_state(i) == KFEC_IMPL_USABLE && !index--)
			return kfec_impl_at(i);
	return NULL;
}

/* A context for a spec that must be good, held to @impl. */
static inline struct kfec_ctx *open_ctx(const char *spec, const struct kfec_impl *impl)
{
	struct kfec_error error;
	struct kfec_code *code = kfec_code_create(spec, &error);
	struct kfec_ctx *ctx;

	if (IS_ERR(code)) {
		fprintf(stderr, "# %s: %s\n", spec, error.text);
		abort();
	}
	ctx = kfec_ctx_create(code, KFEC_CTX_MAY_SLEEP);
	kfec_code_put(code);
	if (IS_ERR(ctx))
		abort();
	ctx->pinned = impl;
	return ctx;
}

/*
 * Runs the input of @whole as one stream, offering at most @piece bytes of
 * input and of room to each call, and advances @whole as one push would.
 * Returns KFEC_STREAM_END, an errno, or 0 if the room ran out.
 */
static inline int push_in_pieces(struct kfec_ctx *ctx, enum kfec_direction direction,
				 struct kfec_io *whole, size_t piece)
{
	int result = kfec_stream_start(ctx, direction, 0);
	bool moved = true;

	while (!result && moved) {
		struct kfec_io io = *whole;

		io.in_len = min(io.in_len, piece);
		io.out_len = min(io.out_len, piece);
		io.finish = io.in_len == whole->in_len;
		result = kfec_stream_push(ctx, &io);

		moved = io.in != whole->in || io.out != whole->out;
		io.in_len = whole->in_len - (io.in - whole->in);
		io.out_len = whole->out_len - (io.out - whole->out);
		*whole = io;
	}
	return result;
}

#endif
