/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Contexts and whole streams, for tests that use the driver API. */
#ifndef KFEC_SELFTESTS_STREAM_H
#define KFEC_SELFTESTS_STREAM_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/err.h>
#include <linux/kernel.h>

#include "bytes.h"
#include "core/context.h"
#include "core/impl.h"

/* As the size of a piece: all at once. */
#define WHOLE		SIZE_MAX
#define RUN_BYTES_MAX	(8 << 20)
#define RUN_FRAMES_MAX	32768

/**
 * struct run - what a stream gave; too large for the stack
 * @marks: optional, from the caller: the input's erasure marks
 * @room: optional, from the caller: for the output; else just the code's bound, in @store
 * @result: KFEC_STREAM_END, an errno, or 0 if the room ran out
 * @out: the output
 * @totals: the stream's
 * @n_frames: entries in @frames
 * @frames: their verdicts
 * @store: last, so that the sanitizer sees a write past the bound
 */
struct run {
	const u8 *marks;
	struct bytes room;
	int result;
	struct bytes out;
	struct kfec_totals totals;
	size_t n_frames;
	struct kfec_frame frames[RUN_FRAMES_MAX];
	u8 store[RUN_BYTES_MAX];
};

/* The usable implementations, best first and scalar last; then NULL. */
const struct kfec_impl *usable_impl(unsigned int index);

/* A context for a spec that must be good, held to @impl. */
struct kfec_ctx *open_ctx(const char *spec, const struct kfec_impl *impl);

/* The type of a context that is destroyed when it goes out of scope. */
#define SCOPED_CTX	__attribute__((__cleanup__(close_ctx))) struct kfec_ctx *
void close_ctx(struct kfec_ctx **ctx);

/* Runs @in as one stream, with at most @piece bytes of input and of room for each push. */
int stream_run(struct run *run, struct kfec_ctx *ctx, enum kfec_direction direction,
	       struct bytes in, size_t piece);

/* These three abort unless the stream ends, and the first two unless it gives just its bound. */
struct bytes stream_exact(struct kfec_ctx *ctx, enum kfec_direction direction, struct bytes in,
			  size_t piece);
struct bytes stream_encode(const char *spec, struct bytes data, size_t piece);
struct bytes stream_decode(struct run *run, const char *spec, struct bytes in, size_t piece);

bool same_frames(const struct run *a, const struct run *b);

#endif
