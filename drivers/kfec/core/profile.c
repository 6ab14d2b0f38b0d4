// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The table of profiles. A code copies its profile's spec when it is made and
 * afterwards touches only the counters, so no change here disturbs it.
 */
#include <linux/kfec_netlink.h>
#include <linux/percpu.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "core/profile.h"

/* Guards the table and the spec of each profile. */
DEFINE_MUTEX(kfec_profiles_lock);

static struct kfec_profile *table[KFEC_PROFILES_MAX];	/* sorted by name */
static unsigned int n_profiles;
static unsigned int generation;

/* Where @name is, or would be inserted. */
static unsigned int position_of(const char *name)
{
	unsigned int low = 0, high = n_profiles;

	while (low < high) {
		unsigned int middle = (low + high) / 2;

		if (strcmp(table[middle]->name, name) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* NULL past the last. */
struct kfec_profile *kfec_profile_at(unsigned int index)
{
	lockdep_assert_held(&kfec_profiles_lock);
	return index < n_profiles ? table[index] : NULL;
}

struct kfec_profile *kfec_profile_find(const char *name, struct kfec_error *error)
{
	struct kfec_profile *profile = kfec_profile_at(position_of(name));

	if (profile && !strcmp(profile->name, name))
		return profile;
	kfec_error_set(error, "there is no profile '%s'", name);
	return NULL;
}

/* Changes whenever the table does, and is never 0. */
unsigned int kfec_profiles_generation(void)
{
	lockdep_assert_held(&kfec_profiles_lock);
	return generation * 2 + 1;
}

static struct kfec_profile *insert(const char *name)
{
	struct kfec_profile *profile = kzalloc(sizeof(*profile), GFP_KERNEL_ACCOUNT);
	unsigned int at = position_of(name);

	if (!profile)
		return NULL;
	profile->counters = kfec_counters_alloc();
	if (!profile->counters) {
		kfree(profile);
		return NULL;
	}
	refcount_set(&profile->refs, 1);
	strscpy(profile->name, name, sizeof(profile->name));

	memmove(table + at + 1, table + at, (n_profiles - at) * sizeof(*table));
	table[at] = profile;
	n_profiles++;
	return profile;
}

/* Returns 1 if it replaced a profile's spec, which keeps its counters, else 0. */
int kfec_profile_add(const char *name, const char *spec, bool replace, struct kfec_error *error)
{
	struct kfec_profile *old = kfec_profile_find(name, NULL), *profile;

	if (old && !replace) {
		kfec_error_set(error, "profile '%s' exists already", name);
		return -EEXIST;
	}
	if (!old && n_profiles == KFEC_PROFILES_MAX) {
		kfec_error_set(error, "there are %u profiles already, which is the limit",
			       KFEC_PROFILES_MAX);
		return -ENOSPC;
	}

	profile = old ?: insert(name);
	if (!profile)
		return -ENOMEM;
	strscpy(profile->spec, spec, sizeof(profile->spec));
	generation++;
	return !!old;
}

void kfec_profile_remove(struct kfec_profile *profile)
{
	unsigned int at = position_of(profile->name);

	lockdep_assert_held(&kfec_profiles_lock);
	n_profiles--;
	memmove(table + at, table + at + 1, (n_profiles - at) * sizeof(*table));
	generation++;
	kfec_profile_put(profile);
}

void kfec_profile_put(struct kfec_profile *profile)
{
	if (!profile || !refcount_dec_and_test(&profile->refs))
		return;
	free_percpu(profile->counters);
	kfree(profile);
}

void kfec_profiles_clear(void)
{
	mutex_lock(&kfec_profiles_lock);
	while (n_profiles)
		kfec_profile_remove(table[n_profiles - 1]);
	mutex_unlock(&kfec_profiles_lock);
}
