// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The kernel's list of codecs, which modules join and leave. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/kmod.h>
#include <linux/mutex.h>

#include "core/code.h"
#include "core/counters.h"
#include "core/registry.h"

/* Nests inside kfec_profiles_lock. */
static DEFINE_MUTEX(codecs_lock);
static struct kfec_codec *codecs;
static unsigned int generation;

const struct kfec_codec *kfec_codecs_lock(void)
{
	mutex_lock(&codecs_lock);
	return codecs;
}

void kfec_codecs_unlock(void)
{
	mutex_unlock(&codecs_lock);
}

unsigned int kfec_codecs_generation(void)
{
	return READ_ONCE(generation);
}

static const struct kfec_codec *get_loaded(const char *name)
{
	const struct kfec_codec *codec = kfec_codec_find(kfec_codecs_lock(), name);

	if (codec && !try_module_get(codec->owner))
		codec = NULL;
	kfec_codecs_unlock();
	return codec;
}

/* The prefix keeps a user's spec from loading any module but one of codecs. */
const struct kfec_codec *kfec_codec_get(const char *name)
{
	const struct kfec_codec *codec = get_loaded(name);

	if (codec || request_module("kfec-code-%s", name))
		return codec;
	return get_loaded(name);
}

void kfec_codec_put(const struct kfec_codec *codec)
{
	module_put(codec->owner);
}

void kfec_codecs_load(void)
{
	request_module("kfec-codecs");
}

/* The pointer to @codec, or else the end of the list. */
static struct kfec_codec **link_to(const struct kfec_codec *codec)
{
	struct kfec_codec **link = &codecs;

	lockdep_assert_held(&codecs_lock);
	while (*link && *link != codec)
		link = &(*link)->next;
	return link;
}

static bool has_taken_name(const struct kfec_codec *codec)
{
	const struct kfec_preset *preset;

	for (preset = codec->presets; preset && preset->name; preset++)
		if (kfec_codec_find(codecs, preset->name))
			return true;
	return kfec_codec_find(codecs, codec->name);
}

static int prepare(struct kfec_codec *codec)
{
	struct kfec_error error = {};
	int err;

	codec->counters = kfec_counters_alloc();
	err = codec->counters ? kfec_selftest_all(codec, &error) : -ENOMEM;
	if (err == -EBADMSG || err == -EINVAL)
		pr_err("%s failed its self-test: %s\n", codec->name, error.text);
	return err;
}

/* Counts through the tables as if they were one. NULL past the end. */
static struct kfec_codec *entry(struct kfec_codec *const *tables, unsigned int index)
{
	struct kfec_codec *codec;

	for (; *tables; tables++)
		for (codec = *tables; codec->name; codec++)
			if (!index--)
				return codec;
	return NULL;
}

/* Offers all or none, so that no user has a code of a module whose loading then fails. */
static int publish(struct kfec_codec *const *tables)
{
	struct kfec_codec *codec;
	unsigned int i;

	for (i = 0; (codec = entry(tables, i)); i++)
		if (has_taken_name(codec))
			return -EEXIST;
	for (i = 0; (codec = entry(tables, i)); i++) {
		codec->next = NULL;
		*link_to(codec) = codec;
	}
	WRITE_ONCE(generation, generation + 1);
	return 0;
}

int kfec_codecs_register(struct kfec_codec *const *tables)
{
	struct kfec_codec *codec;
	unsigned int i;
	int err = 0;

	for (i = 0; (codec = entry(tables, i)); i++)
		err = err ?: prepare(codec);
	if (!err) {
		mutex_lock(&codecs_lock);
		err = publish(tables);
		mutex_unlock(&codecs_lock);
	}
	if (err)
		kfec_codecs_unregister(tables);
	return err;
}
EXPORT_SYMBOL_KFEC(kfec_codecs_register);

void kfec_codecs_unregister(struct kfec_codec *const *tables)
{
	struct kfec_codec *codec, **link;
	unsigned int i;

	mutex_lock(&codecs_lock);
	for (i = 0; (codec = entry(tables, i)); i++) {
		link = link_to(codec);
		if (*link)
			*link = codec->next;
		free_percpu(codec->counters);
	}
	WRITE_ONCE(generation, generation + 1);
	mutex_unlock(&codecs_lock);

	/* Released codes no longer pin the module, but still need its destroy(). */
	kfec_codes_flush();
}
EXPORT_SYMBOL_KFEC(kfec_codecs_unregister);
