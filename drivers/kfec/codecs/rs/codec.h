/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_CODEC_H
#define KFEC_RS_CODEC_H

#include "../../codec.h"

/* The words of a spec for each &enum kfec_gf_basis. */
extern const char *const kfec_rs_bases[];

#endif /* KFEC_RS_CODEC_H */
