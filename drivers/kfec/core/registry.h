/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_REGISTRY_H
#define KFEC_CORE_REGISTRY_H

#include "codec.h"

#define KFEC_CODECS_MAX	8

struct kfec_preset {
	const char *name;
	const char *spec;
};

/* Each returns NULL past the last entry. */
const struct kfec_codec *kfec_codec_at(unsigned int index);
const struct kfec_preset *kfec_preset_at(unsigned int index);

const struct kfec_codec *kfec_codec_find(const char *name);
const struct kfec_preset *kfec_preset_find(const char *name);

#endif /* KFEC_CORE_REGISTRY_H */
