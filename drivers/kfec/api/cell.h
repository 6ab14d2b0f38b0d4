/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What a pump uses of the cell API beyond a driver's calls. */
#ifndef KFEC_API_CELL_H
#define KFEC_API_CELL_H

#include <linux/kfec_cell.h>
#include <linux/vmalloc.h>

#include "memory.h"

/* As kfec_zalloc(), but in whole pages: rounding up to a power of two adds a third to a pump. */
static inline void *kfec_zalloc_pages(size_t size)
{
	if (kfec_allocation_fails(size))
		return NULL;
	return __vmalloc(size, GFP_KERNEL_ACCOUNT | __GFP_ZERO | __GFP_NOWARN);
}

struct kfec_cell_rx *kfec_cell_rx_create_beside(const struct kfec_cell_tx *tx, const char *name,
						struct kfec_error *error);

#endif /* KFEC_API_CELL_H */
