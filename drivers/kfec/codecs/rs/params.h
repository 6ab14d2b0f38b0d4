/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the files of the rs codec share. */
#ifndef KFEC_RS_PARAMS_H
#define KFEC_RS_PARAMS_H

#include "codecs/rs/list/list.h"
#include "codecs/rs/coding.h"

/* @list and @hard_scratch_size, that of kfec_rs_block_ops, are for decoder=list. */
struct kfec_rs_params {
	struct kfec_rs rs;
	unsigned int depth;
	struct kfec_rs_list_config list;
	size_t hard_scratch_size;
};

static inline const struct kfec_rs *kfec_rs_of(const void *params)
{
	return &((const struct kfec_rs_params *)params)->rs;
}

int kfec_rs_check_len(struct kfec_call *call, unsigned int len);
int kfec_rs_admit(struct kfec_call *call, enum kfec_direction direction,
		  const struct kfec_word *from, struct kfec_rs_word *word);

extern const struct kfec_block_ops kfec_rs_block_ops;
extern const struct kfec_block_ops kfec_rs_soft_block_ops;
extern const struct kfec_stream_ops kfec_rs_soft_decoder_ops;
extern const struct kfec_stream_ops kfec_rs_encoder_ops;
extern const struct kfec_stream_ops kfec_rs_decoder_ops;

#endif /* KFEC_RS_PARAMS_H */
