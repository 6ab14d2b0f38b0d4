/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_ERR_H
#define KFEC_SHIM_LINUX_ERR_H

#include <errno.h>

#include <linux/types.h>

/* An errno travels as an address in the last page, where no object lies. */
#define ERR_PTR(error)		((void *)(intptr_t)(error))
#define PTR_ERR(pointer)	((long)(intptr_t)(pointer))
#define IS_ERR(pointer)		((uintptr_t)(pointer) >= (uintptr_t)-4095)
#define ERR_CAST(pointer)	((void *)(pointer))

#endif
