/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the files of the rs codec share. */
#ifndef KFEC_RS_PARAMS_H
#define KFEC_RS_PARAMS_H

#include "rs/pipeline.h"

struct kfec_rs_params {
	struct kfec_rs rs;
	unsigned int depth;
};

static inline const struct kfec_rs *kfec_rs_of(const void *params)
{
	return &((const struct kfec_rs_params *)params)->rs;
}

extern const struct kfec_block_ops kfec_rs_block_ops;
extern const struct kfec_stream_ops kfec_rs_encoder_ops;
extern const struct kfec_stream_ops kfec_rs_decoder_ops;

#endif /* KFEC_RS_PARAMS_H */
