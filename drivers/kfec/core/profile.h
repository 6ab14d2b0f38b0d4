/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_PROFILE_H
#define KFEC_CORE_PROFILE_H

#include <linux/mutex.h>
#include <linux/refcount.h>

#include "core/counters.h"

/**
 * struct kfec_profile - a spec that an administrator has named
 * @refs: one for the table, and one for each code made from it
 * @counters: the work of those codes
 * @name: as kfec_spec_name() gives it
 * @spec: in full; changes under kfec_profiles_lock when it is replaced
 */
struct kfec_profile {
	refcount_t refs;
	struct kfec_counters __percpu *counters;
	char name[KFEC_NAME_MAX];
	char spec[KFEC_SPEC_MAX];
};

extern struct mutex kfec_profiles_lock;

/* These need the lock, and what they return lasts while it is held. */
struct kfec_profile *kfec_profile_at(unsigned int index);
struct kfec_profile *kfec_profile_find(const char *name, struct kfec_error *error);
int kfec_profile_add(const char *name, const char *spec, bool replace, struct kfec_error *error);
void kfec_profile_remove(struct kfec_profile *profile);
unsigned int kfec_profiles_generation(void);

static inline struct kfec_profile *kfec_profile_get(struct kfec_profile *profile)
{
	refcount_inc(&profile->refs);
	return profile;
}

void kfec_profile_put(struct kfec_profile *profile);
void kfec_profiles_clear(void);

#endif /* KFEC_CORE_PROFILE_H */
