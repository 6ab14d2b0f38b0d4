/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_LIFETIME_H
#define KFEC_CORE_LIFETIME_H

struct kfec_code;

const char *kfec_code_profile(struct kfec_code *code);

int kfec_lifetime_init(void);
/* Waits until every released code is freed. */
void kfec_lifetime_exit(void);

#endif /* KFEC_CORE_LIFETIME_H */
