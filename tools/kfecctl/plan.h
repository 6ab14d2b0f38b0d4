/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What a configuration file asks for. Every int result is an exit status. */
#ifndef KFECCTL_PLAN_H
#define KFECCTL_PLAN_H

#include "file.h"
#include "link.h"
#include "set.h"
#include "user_profiles.h"

#define PLAN_LINKS_MAX	1024

/* A @line of 0 means that the file leaves this setting alone. */
struct planned_setting {
	struct setting setting;
	unsigned int line;
};

/* While it is @pending it has yet to be added, in place of any device of @link.index. */
struct planned_link {
	struct link link;
	unsigned int line;
	bool pending;
};

/* Starts as zeros. */
struct plan {
	struct planned_setting settings[N_SETTINGS];
	struct kfec_conf_profiles profiles;
	struct planned_link *links;
	size_t n_links;
};

/* Names every line that has a mistake. It asks nothing of the module. */
int plan_read(struct plan *plan, const struct file *file);
void plan_free(struct plan *plan);

#endif /* KFECCTL_PLAN_H */
