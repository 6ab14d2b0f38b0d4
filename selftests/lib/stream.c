// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <err.h>

#include "stream.h"

const struct kfec_impl *usable_impl(unsigned int index)
{
	static bool ready;

	if (!ready)
		kfec_impl_init();
	ready = true;

	for (unsigned int i = 0; kfec_impl_at(i); i++)
		if (kfec_impl_state(i) == KFEC_IMPL_USABLE && !index--)
			return kfec_impl_at(i);
	return NULL;
}

struct kfec_ctx *open_ctx(const char *spec, const struct kfec_impl *impl)
{
	struct kfec_error error;
	struct kfec_code *code = kfec_code_create(spec, &error);
	struct kfec_ctx *ctx;

	if (IS_ERR(code)) {
		warnx("%s: %s", spec, error.text);
		abort();
	}
	ctx = kfec_ctx_create(code, KFEC_CTX_MAY_SLEEP);
	kfec_code_put(code);
	if (IS_ERR(ctx))
		abort();
	ctx->pinned = impl;
	return ctx;
}

void close_ctx(struct kfec_ctx **ctx)
{
	kfec_ctx_destroy(*ctx);
}

static struct bytes room_for(struct run *run, const struct kfec_code *code,
			     enum kfec_direction direction, size_t len)
{
	size_t room = min_t(u64, kfec_code_bound(code, direction, len), RUN_BYTES_MAX);

	/* The zeros that stand for lost blocks have no bound. */
	if (direction == KFEC_DECODE && code->info.flags & KFEC_CODE_CHECKED)
		room = RUN_BYTES_MAX;
	return run->room.data ? run->room : bytes_of(run->store + RUN_BYTES_MAX - room, room);
}

int stream_run(struct run *run, struct kfec_ctx *ctx, enum kfec_direction direction,
	       struct bytes in, size_t piece)
{
	const struct bytes room = room_for(run, ctx->code, direction, in.len);
	struct kfec_io io = {
		.in = in.data, .marks = run->marks, .out = room.data,
		.frames = run->frames, .frames_len = RUN_FRAMES_MAX,
	};
	size_t taken = 0;
	bool moved = true;

	run->out = bytes_of(room.data, 0);
	run->result = kfec_stream_start(ctx, direction, 0);
	while (!run->result && moved) {
		io.in_len = min(in.len - taken, piece);
		io.out_len = min(room.len - run->out.len, piece);
		io.finish = taken + io.in_len == in.len;
		run->result = kfec_stream_push(ctx, &io);

		moved = io.in - in.data != taken || io.out - room.data != run->out.len;
		taken = io.in - in.data;
		run->out.len = io.out - room.data;
	}
	if (run->result == KFEC_STREAM_END && taken != in.len)
		abort();
	run->n_frames = io.frames - run->frames;
	run->totals = *kfec_stream_totals(ctx);
	return run->result;
}

static struct bytes must_end(const struct run *run, struct kfec_ctx *ctx)
{
	if (run->result == KFEC_STREAM_END && run->out.len >= run->room.len)
		return run->out;
	warnx("%s: result %d after %zu bytes: %s", ctx->code->info.spec, run->result, run->out.len,
	      kfec_ctx_error(ctx));
	abort();
}

struct bytes stream_exact(struct kfec_ctx *ctx, enum kfec_direction direction, struct bytes in,
			  size_t piece)
{
	static struct run run;

	run.room = bytes_new(kfec_code_bound(ctx->code, direction, in.len));
	stream_run(&run, ctx, direction, in, piece);
	return must_end(&run, ctx);
}

struct bytes stream_encode(const char *spec, struct bytes data, size_t piece)
{
	SCOPED_CTX ctx = open_ctx(spec, usable_impl(0));

	return stream_exact(ctx, KFEC_ENCODE, data, piece);
}

struct bytes stream_decode(struct run *run, const char *spec, struct bytes in, size_t piece)
{
	SCOPED_CTX ctx = open_ctx(spec, usable_impl(0));

	stream_run(run, ctx, KFEC_DECODE, in, piece);
	return must_end(run, ctx);
}

bool same_frames(const struct run *a, const struct run *b)
{
	return a->n_frames == b->n_frames &&
	       !memcmp(a->frames, b->frames, a->n_frames * sizeof(*a->frames));
}
