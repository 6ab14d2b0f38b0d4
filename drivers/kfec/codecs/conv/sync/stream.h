/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_SYNC_STREAM_H
#define KFEC_CONV_SYNC_STREAM_H

#include "codecs/conv/conv.h"

/* Makes @conv, whose tables are built, a code whose decoder searches. May sleep. */
int kfec_conv_sync_create(struct kfec_conv_params *conv, struct kfec_code_info *info,
			  struct kfec_error *error);

extern const struct kfec_stream_ops kfec_conv_sync_stream;

#endif /* KFEC_CONV_SYNC_STREAM_H */
