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

/* Selects the best that the CPU supports. Call once, before any use. */
void kfec_impl_init(void);
/* For one that gave a wrong answer. If it was selected, the best of the others is. */
void kfec_impl_disable(unsigned int index);

/* Takes a name in any letter case, or "auto" for the best usable one that suits the CPU. */
int kfec_impl_select(const char *name, struct kfec_error *error);

#endif /* KFEC_CORE_IMPL_H */
