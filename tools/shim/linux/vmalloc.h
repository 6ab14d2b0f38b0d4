/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_VMALLOC_H
#define KFEC_SHIM_LINUX_VMALLOC_H

#include <linux/kernel.h>
#include <linux/slab.h>

/* Its one caller asks for zeros, and for the alignment of a cache line. */
#define __vmalloc(size, flags)	kvzalloc(ALIGN(size, 64), GFP_KERNEL_ACCOUNT)

#endif /* KFEC_SHIM_LINUX_VMALLOC_H */
