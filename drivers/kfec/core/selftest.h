/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_SELFTEST_H
#define KFEC_CORE_SELFTEST_H

#include "codec.h"

/* Returns 0, -EBADMSG for a wrong answer, or another errno. Counts nothing. */
int kfec_selftest(const struct kfec_impl *impl);

#endif /* KFEC_CORE_SELFTEST_H */
