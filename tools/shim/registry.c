// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The list of codecs in user space, where all are linked in. */
#include <pthread.h>

#include "core/registry.h"

static struct kfec_codec *codecs;

static void link_codecs(void)
{
	static struct kfec_codec *const tables[] = { KFEC_CODECS, NULL };
	struct kfec_codec **link = &codecs;

	for (struct kfec_codec *const *table = tables; *table; table++)
		for (struct kfec_codec *codec = *table; codec->name; codec++) {
			*link = codec;
			link = &codec->next;
		}
}

const struct kfec_codec *kfec_codecs_lock(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, link_codecs);
	return codecs;
}

void kfec_codecs_unlock(void)
{
}

const struct kfec_codec *kfec_codec_get(const char *name)
{
	return kfec_codec_find(kfec_codecs_lock(), name);
}
