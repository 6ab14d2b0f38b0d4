// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Choosing how a stream uses several CPUs. */
#include <linux/export.h>

#include "parallel/pipeline.h"

int kfec_stream_spread_for(struct kfec_ctx *ctx, enum kfec_owner owner)
{
	struct kfec_stream *stream = ctx->stream;

	if (!stream || stream->at.totals.bytes_in || stream->at.closed)
		return kfec_refuse(&ctx->error, "only a stream at its start can be spread");
	if (!(ctx->flags & KFEC_CTX_MAY_SLEEP))
		return kfec_refuse(&ctx->error, "only a context that may sleep can spread");
	if (stream->spreader)
		return 1;

	if (stream->ops->stage)
		stream->spreader = kfec_spread_stages(ctx, owner);
	else if (stream->ops->independent_blocks)
		stream->spreader = kfec_spread_blocks(ctx, owner);
	else
		return 0;
	if (stream->spreader)
		return 1;
	kfec_error_set(&ctx->error, "out of memory");
	return -ENOMEM;
}

/**
 * kfec_stream_spread() - let a stream's large pushes use several CPUs
 * @ctx: a context with %KFEC_CTX_MAY_SLEEP, whose stream has had no input
 *
 * The output and the frames stay the same, and no work goes on between pushes.
 * This lasts over a reset, until the next kfec_stream_start().
 *
 * Context: May sleep.
 * Return: 1; 0 if this stream cannot be divided, and stays as it was; -EINVAL
 * or -ENOMEM.
 */
int kfec_stream_spread(struct kfec_ctx *ctx)
{
	return kfec_stream_spread_for(ctx, KFEC_OWNER_DRIVER);
}
EXPORT_SYMBOL_GPL(kfec_stream_spread);
