/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The profiles of a configuration file. Calls return 0 or a negative errno. */
#ifndef LIBKFEC_USER_PROFILES_H
#define LIBKFEC_USER_PROFILES_H

#include "libkfec.h"

struct kfec_code;

/* @spec is in full, as the module would hold it. */
struct kfec_conf_profile {
	char name[KFEC_NAME_MAX];
	char spec[KFEC_SPEC_MAX];
	unsigned int line;
};

/* Starts as zeros; free() @items at the end. */
struct kfec_conf_profiles {
	struct kfec_conf_profile *items;
	unsigned int count;
};

/* Takes what follows "profile" on line @number. */
int kfec_conf_profiles_add(struct kfec_conf_profiles *profiles, char *line, unsigned int number,
			   struct kfec_error *error);

/* With the profiles of this process's configuration file. */
struct kfec_code *kfec_user_code_create(const char *spec, struct kfec_error *error);
int kfec_user_profile(unsigned int index, struct libkfec_item *item, struct kfec_error *error);

#endif /* LIBKFEC_USER_PROFILES_H */
