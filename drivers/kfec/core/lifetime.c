// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A code in the kernel: its references, its profile and its counters. */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/workqueue.h>

#include "core/code.h"
#include "core/profile.h"
#include "core/registry.h"
#include "core/spec.h"
#include "memory.h"

struct kfec_shared_code {
	struct kfec_code code;
	refcount_t refs;
	struct work_struct free_work;

	/* Only if the spec named a profile: */
	char *request;				/* that spec, as it was given */
	char profile_name[KFEC_NAME_MAX];
	struct kfec_profile *profile;		/* NULL if the interim spec had to serve */
	unsigned int generation;		/* of the profiles, when it was looked up */
};

/* NULL if kfec is built in and failed to start. Drivers still call it then, and get no code. */
static struct workqueue_struct *free_queue;

static struct kfec_shared_code *to_shared(struct kfec_code *code)
{
	return container_of(code, struct kfec_shared_code, code);
}

static void shared_code_free(struct work_struct *work)
{
	struct kfec_shared_code *shared = container_of(work, struct kfec_shared_code, free_work);

	kfec_code_cleanup(&shared->code);
	kfec_profile_put(shared->profile);
	kfree(shared->request);
	kvfree(shared);
}

struct kfec_code *kfec_code_alloc(void)
{
	struct kfec_shared_code *shared = free_queue ? kfec_zalloc(sizeof(*shared)) : NULL;

	if (!shared)
		return NULL;
	refcount_set(&shared->refs, 1);
	INIT_WORK(&shared->free_work, shared_code_free);
	return &shared->code;
}

/*
 * Returns a copy of the profile's spec, so that the tables are built without the lock,
 * or NULL if the interim spec is to serve.
 */
static char *take_profile(struct kfec_shared_code *shared, const char *request,
			  struct kfec_error *error)
{
	const bool optional = kfec_spec_interim(request);
	char *spec = optional ? NULL : ERR_PTR(-ENOENT);
	struct kfec_profile *profile;

	shared->request = kstrdup(request, GFP_KERNEL_ACCOUNT);
	if (!shared->request)
		return ERR_PTR(-ENOMEM);

	mutex_lock(&kfec_profiles_lock);
	shared->generation = kfec_profiles_generation();
	profile = kfec_profile_find(shared->profile_name, optional ? NULL : error);
	if (profile) {
		shared->profile = kfec_profile_get(profile);
		spec = kstrdup(profile->spec, GFP_KERNEL) ?: ERR_PTR(-ENOMEM);
	}
	mutex_unlock(&kfec_profiles_lock);
	return spec;
}

static int resolve(struct kfec_shared_code *shared, const char *spec, struct kfec_error *error)
{
	char *inherited;
	int ret;

	ret = kfec_spec_profile(spec, shared->profile_name, error);
	if (ret < 0)
		return ret;
	inherited = ret ? take_profile(shared, spec, error) : NULL;
	if (IS_ERR(inherited))
		return PTR_ERR(inherited);

	ret = kfec_code_init(&shared->code, spec, inherited, error);
	kfree(inherited);
	return ret;
}

/**
 * kfec_code_create() - make a code from its spec
 * @spec: such as "rs:n=204,k=188", a preset, "@name" for a profile, or
 *	"@name//SPEC" for the code of SPEC if there is no such profile
 * @error: NULL, or where the reason for a failure goes
 *
 * The code never changes, even if its profile is replaced or deleted. Its
 * memory is charged to the caller's cgroup. If its codec is in another module,
 * that is loaded if need be, and stays loaded while the code lasts.
 *
 * Context: May sleep.
 * Return: The code, with one reference, or an ERR_PTR(): -EINVAL for a spec
 * that makes no code, -ENOENT for an unknown profile, or -ENOMEM.
 */
struct kfec_code *kfec_code_create(const char *spec, struct kfec_error *error)
{
	struct kfec_code *code = kfec_code_alloc();
	int ret = code ? resolve(to_shared(code), spec, error) : -ENOMEM;

	if (!ret)
		return code;
	if (ret == -ENOMEM)
		kfec_error_set(error, "out of memory");
	kfec_code_put(code);
	return ERR_PTR(ret);
}
EXPORT_SYMBOL_GPL(kfec_code_create);

/**
 * kfec_code_get() - take another reference to a code
 * @code: a code to which the caller holds one
 *
 * Context: Any context.
 * Return: @code.
 */
struct kfec_code *kfec_code_get(struct kfec_code *code)
{
	refcount_inc(&to_shared(code)->refs);
	return code;
}
EXPORT_SYMBOL_GPL(kfec_code_get);

/**
 * kfec_code_put() - drop a reference to a code
 * @code: a code, or NULL
 *
 * After the last reference, a workqueue frees the code.
 *
 * Context: Any context but NMI.
 */
void kfec_code_put(struct kfec_code *code)
{
	const struct kfec_codec *codec;

	if (!code || !refcount_dec_and_test(&to_shared(code)->refs))
		return;
	/* Unpinned here and not by the work, so that rmmod succeeds straight after the last use. */
	codec = code->codec;
	queue_work(free_queue, &to_shared(code)->free_work);
	if (codec)
		kfec_codec_put(codec);
}
EXPORT_SYMBOL_GPL(kfec_code_put);

/* The name of the profile that @code's spec asked for, or NULL. It lasts as @code does. */
const char *kfec_code_profile(struct kfec_code *code)
{
	return to_shared(code)->request ? to_shared(code)->profile_name : NULL;
}

/* Whether that profile was missing, so that @code is the interim spec's. */
bool kfec_code_is_interim(struct kfec_code *code)
{
	return to_shared(code)->request && !to_shared(code)->profile;
}

/* For a code that asked for a profile: whether any has changed since. May sleep. */
bool kfec_code_may_be_outdated(struct kfec_code *code)
{
	bool changed;

	mutex_lock(&kfec_profiles_lock);
	changed = to_shared(code)->generation != kfec_profiles_generation();
	mutex_unlock(&kfec_profiles_lock);
	return changed;
}

/* For such a code: what kfec_code_create() now makes of the same spec. */
struct kfec_code *kfec_code_remake(struct kfec_code *code, struct kfec_error *error)
{
	return kfec_code_create(to_shared(code)->request, error);
}

void kfec_code_account(struct kfec_code *code, enum kfec_direction direction,
		       const struct kfec_totals *counts, bool fallback)
{
	struct kfec_shared_code *shared = to_shared(code);

	kfec_counters_add(code->codec->counters, direction, counts, fallback);
	if (shared->profile)
		kfec_counters_add(shared->profile->counters, direction, counts, fallback);
}

void kfec_codec_account(const struct kfec_codec *codec, enum kfec_direction direction,
			const struct kfec_totals *counts, bool fallback)
{
	kfec_counters_add(codec->counters, direction, counts, fallback);
}

void kfec_codes_flush(void)
{
	if (free_queue)
		flush_workqueue(free_queue);
}

int __init kfec_codes_init(void)
{
	free_queue = alloc_workqueue("kfec_free", WQ_UNBOUND, 0);
	return free_queue ? 0 : -ENOMEM;
}

void kfec_codes_exit(void)
{
	destroy_workqueue(free_queue);
	free_queue = NULL;
}
