/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_LOG2_H
#define KFEC_SHIM_LINUX_LOG2_H

#include <linux/bitops.h>

#define ilog2(x)	(fls64(x) - 1)
#define roundup_pow_of_two(x)	(1UL << fls64((x) - 1))

#endif
