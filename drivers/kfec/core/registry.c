// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The codecs and presets built in. A released preset never changes. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "ccsds/ccsds.h"
#include "codecs/cell/codec.h"
#include "codecs/conv/codec.h"
#include "codecs/rs/codec.h"
#include "core/registry.h"
#include "dvbs/dvb.h"

static const struct kfec_codec *const codecs[] = {
	&kfec_rs_codec,
	&kfec_conv_codec,
	&kfec_aal1_codec,
	&kfec_ccsds_codec,
	&kfec_dvb_codec,
	&kfec_cells_codec,
};

static_assert(ARRAY_SIZE(codecs) <= KFEC_CODECS_MAX, "too many codecs");

/* Each spec starts with a codec, not with another preset. */
static const struct kfec_preset presets[] = {
	{ "rs-255-223", "rs:n=255,k=223" },
	{ "rs-255-239", "rs:n=255,k=239" },
	{ "rs-204-188", "rs:n=204,k=188" },
	{ "rs-128-124", "rs:n=128,k=124,poly=0x187,fcr=120" },
	{ "rs-31-25", "rs:n=31,k=25,poly=0x25,fcr=1" },
	{ "ccsds-rs", "rs:poly=0x187,fcr=112,prim=11,basis=dual" },
	{ "meteor-lrpt", "ccsds:depth=4,basis=conventional,conv=ccsds-uninverted,mod=qpsk" },
	{ "ax100", "ccsds:basis=conventional,conv=none,marker=0x930b51de,header=golay" },
	{ "file", "cells:size=4096,data=231,repair=24" },
};

const struct kfec_codec *kfec_codec_at(unsigned int index)
{
	return index < ARRAY_SIZE(codecs) ? codecs[index] : NULL;
}

const struct kfec_preset *kfec_preset_at(unsigned int index)
{
	return index < ARRAY_SIZE(presets) ? &presets[index] : NULL;
}

const struct kfec_codec *kfec_codec_find(const char *name)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(codecs); i++)
		if (!strcmp(codecs[i]->name, name))
			return codecs[i];
	return NULL;
}

const struct kfec_preset *kfec_preset_find(const char *name)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(presets); i++)
		if (!strcmp(presets[i].name, name))
			return &presets[i];
	return NULL;
}
