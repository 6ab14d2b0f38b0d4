// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Finding codecs and presets in a registry's list. */
#include <linux/string.h>

#include "core/registry.h"

const struct kfec_preset *kfec_preset_find(const struct kfec_codec *codec, const char *name)
{
	const struct kfec_preset *preset;

	for (preset = codec->presets; preset && preset->name; preset++)
		if (!strcmp(preset->name, name))
			return preset;
	return NULL;
}

/* @name is the codec's own, or that of one of its presets. */
const struct kfec_codec *kfec_codec_find(const struct kfec_codec *first, const char *name)
{
	while (first && strcmp(first->name, name) && !kfec_preset_find(first, name))
		first = first->next;
	return first;
}

const struct kfec_codec *kfec_codec_at(const struct kfec_codec *first, unsigned int index)
{
	while (first && index--)
		first = first->next;
	return first;
}

const struct kfec_preset *kfec_preset_at(const struct kfec_codec *first, unsigned int index)
{
	const struct kfec_preset *preset;

	for (; first; first = first->next)
		for (preset = first->presets; preset && preset->name; preset++)
			if (!index--)
				return preset;
	return NULL;
}
