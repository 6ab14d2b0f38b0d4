/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CONV_CODEC_H
#define KFEC_CONV_CODEC_H

#include "../../codec.h"

extern const struct kfec_codec kfec_conv_codec;

#endif /* KFEC_CONV_CODEC_H */
