/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_IMPL_H
#define KFEC_CORE_IMPL_H

#include "codec.h"

enum kfec_impl_state {
	KFEC_IMPL_UNSUPPORTED,	/* this CPU lacks the instructions */
	KFEC_IMPL_FAILED,	/* it gave a wrong answer in the self-test */
	KFEC_IMPL_USABLE,
};

extern const struct kfec_impl kfec_impl_scalar;

/* Every implementation built in, best first; NULL past the last. */
const struct kfec_impl *kfec_impl_at(unsigned int index);
enum kfec_impl_state kfec_impl_state(unsigned int index);
const struct kfec_impl *kfec_impl_current(void);
bool kfec_impl_is_auto(void);

/* Runs the self-test on each and selects the best. Call once, before any use. */
int kfec_impl_init(int (*selftest)(const struct kfec_impl *impl));

/* Takes a name in any letter case, or "auto" for the best usable one. */
int kfec_impl_select(const char *name, struct kfec_error *error);

#endif /* KFEC_CORE_IMPL_H */
