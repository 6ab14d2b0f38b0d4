/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_CODEC_H
#define KFEC_RS_CODEC_H

#include "../codec.h"

extern const struct kfec_codec kfec_rs_codec;

#endif /* KFEC_RS_CODEC_H */
