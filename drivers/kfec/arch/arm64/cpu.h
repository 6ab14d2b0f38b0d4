/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_ARM64_CPU_H
#define KFEC_ARM64_CPU_H

#include <linux/types.h>
#include <asm/neon.h>

static inline bool kfec_arm64_has_neon(void)
{
	return cpu_has_neon();
}

#endif /* KFEC_ARM64_CPU_H */
