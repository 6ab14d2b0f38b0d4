/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RS_SHORT_H
#define KFEC_RS_SHORT_H

#include "codecs/rs/coding.h"

/* Words decoded at a time, and bytes read or written past the last of them. */
#define KFEC_RS_SHORT_WORDS	KFEC_RS_LANES
#define KFEC_RS_SHORT_SLACK	KFEC_VEC_BYTES

struct kfec_rs_short;

/* Returns NULL for a code whose words are too long to gain by it. */
struct kfec_rs_short *kfec_rs_short_lay_out(const struct kfec_rs *rs, struct kfec_arena *arena);
u64 kfec_rs_short_decode(const struct kfec_rs *rs, const struct kfec_rs_ops *ops,
			 struct kfec_rs_short *words, const u8 *in, u8 *data);
const s8 *kfec_rs_short_status(const struct kfec_rs_short *words);
u64 kfec_rs_short_signature(const struct kfec_rs *rs, const struct kfec_rs_short *words,
			    unsigned int lane);
void kfec_rs_short_describe(const struct kfec_rs *rs, const struct kfec_rs_short *words,
			    const u8 *in, unsigned int lane, struct kfec_rs_word *word);

#endif /* KFEC_RS_SHORT_H */
