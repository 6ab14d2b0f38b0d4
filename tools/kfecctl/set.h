/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The module's settings. Every int result is an exit status. */
#ifndef KFECCTL_SET_H
#define KFECCTL_SET_H

#include <linux/kfec.h>

enum setting_key { SETTING_IMPLEMENTATION, SETTING_WORKERS, N_SETTINGS };

extern const char *const setting_names[N_SETTINGS];

/* @value is in its one spelling: "auto", a name or a decimal number. */
struct setting {
	enum setting_key key;
	char value[KFEC_NAME_MAX];
};

int setting_parse(struct setting *setting, const char *key, const char *value);
/* Refuses an unknown implementation. Whether this CPU can run it is for the module to say. */
int setting_check(const struct setting *setting);
int setting_put(const struct setting *setting);
/* As they were last asked for, not as they turned out. */
int setting_get_all(struct setting settings[N_SETTINGS]);

#endif /* KFECCTL_SET_H */
