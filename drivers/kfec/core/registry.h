/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The registered codecs. The user engine has a registry of its own, which never changes. */
#ifndef KFEC_CORE_REGISTRY_H
#define KFEC_CORE_REGISTRY_H

#include "codec.h"

/* Pins the codec that has this name or this preset, loading its module if need be; or NULL. */
const struct kfec_codec *kfec_codec_get(const char *name);
void kfec_codec_put(const struct kfec_codec *codec);

/* Loads every module of codecs. */
void kfec_codecs_load(void);

/* Returns the first codec. The list stays as it is until it is unlocked. */
const struct kfec_codec *kfec_codecs_lock(void);
void kfec_codecs_unlock(void);
/* Changes whenever the list does. */
unsigned int kfec_codecs_generation(void);

/* These search the list from @first, and return NULL past its end. */
const struct kfec_codec *kfec_codec_find(const struct kfec_codec *first, const char *name);
const struct kfec_codec *kfec_codec_at(const struct kfec_codec *first, unsigned int index);
const struct kfec_preset *kfec_preset_at(const struct kfec_codec *first, unsigned int index);

const struct kfec_preset *kfec_preset_find(const struct kfec_codec *codec, const char *name);

/* Returns 0, -EBADMSG for a wrong answer, or another errno. Counts nothing. */
int kfec_selftest(const struct kfec_codec *codec, const struct kfec_impl *impl,
		  struct kfec_error *error);
/* Tests each usable implementation, and disables any that fails. The scalar one must pass. */
int kfec_selftest_all(const struct kfec_codec *codec, struct kfec_error *error);

#endif /* KFEC_CORE_REGISTRY_H */
