/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_CODE_H
#define KFEC_CORE_CODE_H

#include "codec.h"

/*
 * The part of a code that the module and the user engine share. Each embeds it
 * in an object of its own, and so provides kfec_code_create(), kfec_code_get(),
 * kfec_code_put() and kfec_code_account().
 */
struct kfec_code {
	const struct kfec_codec *codec;
	void *params;
	struct kfec_code_info info;
};

int kfec_code_init(struct kfec_code *code, const char *spec, const char *profile,
		   struct kfec_error *error);
void kfec_code_cleanup(struct kfec_code *code);
const struct kfec_impl *kfec_code_impl(const struct kfec_code *code,
				       const struct kfec_impl *wanted);

/* NULL if the code has no words. */
static inline const struct kfec_block_ops *kfec_code_block(const struct kfec_code *code)
{
	return code->info.flags & KFEC_CODE_LIST ? code->codec->list_block : code->codec->block;
}

static inline const struct kfec_stream_ops *kfec_code_stream(const struct kfec_code *code,
							     enum kfec_direction direction)
{
	if (direction == KFEC_DECODE && code->info.flags & KFEC_CODE_LIST)
		return code->codec->list_decoder;
	return code->codec->stream[direction];
}

static inline bool kfec_direction_valid(enum kfec_direction direction)
{
	return direction == KFEC_ENCODE || direction == KFEC_DECODE;
}

/*
 * Adds one step's work to the code's counters, in any context. @fallback says
 * that the step ran on the scalar path because SIMD could not be used.
 */
void kfec_code_account(struct kfec_code *code, enum kfec_direction direction,
		       const struct kfec_totals *counts, bool fallback);

#endif /* KFEC_CORE_CODE_H */
