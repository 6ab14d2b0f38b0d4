/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_SLAB_H
#define KFEC_SHIM_LINUX_SLAB_H

#include <stdlib.h>
#include <string.h>

#define GFP_KERNEL_ACCOUNT	0
#define __GFP_NOWARN		0

static inline void *kvzalloc(size_t size, int flags)
{
	void *memory;

	if (posix_memalign(&memory, 64, size))
		return NULL;
	return memset(memory, 0, size);
}

static inline void kvfree(const void *memory)
{
	free((void *)memory);
}

#endif
