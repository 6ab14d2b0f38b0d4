// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The job as one kfec stream. */
#include <linux/err.h>
#include <linux/kfec.h>

#include "method.h"

static void *stream_open(const struct kfec_bench_job *job)
{
	struct kfec_error error;
	struct kfec_code *code = kfec_code_create(job->spec, &error);
	struct kfec_ctx *ctx;
	int err;

	if (IS_ERR(code))
		return code;
	ctx = kfec_ctx_create(code, 0);
	kfec_code_put(code);
	if (IS_ERR(ctx))
		return ctx;
	err = kfec_stream_start(ctx, job->decode ? KFEC_DECODE : KFEC_ENCODE, 0);
	if (err) {
		kfec_ctx_destroy(ctx);
		return ERR_PTR(err);
	}
	return ctx;
}

static int stream_run(void *ctx, const struct kfec_bench_job *job, const u8 *in, u8 *out)
{
	struct kfec_io io = {
		.in = in, .in_len = job->in_len,
		.out = out, .out_len = job->out_len,
		.finish = true,
	};
	int result;

	kfec_stream_reset(ctx);
	result = kfec_stream_push(ctx, &io);
	if (result < 0)
		return result;
	return result == KFEC_STREAM_END && !io.out_len ? 0 : -EMSGSIZE;
}

static void stream_close(void *ctx)
{
	kfec_ctx_destroy(ctx);
}

const struct bench_method bench_stream = { stream_open, stream_run, stream_close };
