/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What differs between the kernels that kfec builds against. */
#ifndef KFEC_COMPAT_H
#define KFEC_COMPAT_H

#include <linux/version.h>

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 12, 0)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#endif /* KFEC_COMPAT_H */
