/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Streams that use several CPUs. */
#ifndef KFEC_PARALLEL_SPREAD_H
#define KFEC_PARALLEL_SPREAD_H

#include "core/stream.h"
#include "parallel/pipeline.h"

/* As kfec_stream_spread(), for either kind of owner. */
int kfec_stream_spread_for(struct kfec_ctx *ctx, enum kfec_owner owner);

/* Each returns NULL if there is no memory. */
struct kfec_spreader *kfec_spread_blocks(struct kfec_ctx *ctx, enum kfec_owner owner);
struct kfec_spreader *kfec_spread_stages(struct kfec_ctx *ctx, enum kfec_owner owner);

#endif /* KFEC_PARALLEL_SPREAD_H */
