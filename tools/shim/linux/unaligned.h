/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_UNALIGNED_H
#define KFEC_SHIM_LINUX_UNALIGNED_H

#include <endian.h>
#include <string.h>

#include <linux/types.h>

#define KFEC_SHIM_UNALIGNED(order, bits)					\
static inline u##bits get_unaligned_##order##bits(const void *from)		\
{										\
	u##bits value;								\
										\
	memcpy(&value, from, sizeof(value));					\
	return order##bits##toh(value);						\
}										\
										\
static inline void put_unaligned_##order##bits(u##bits value, void *to)	\
{										\
	value = hto##order##bits(value);					\
	memcpy(to, &value, sizeof(value));					\
}

KFEC_SHIM_UNALIGNED(le, 16)
KFEC_SHIM_UNALIGNED(le, 32)
KFEC_SHIM_UNALIGNED(le, 64)
KFEC_SHIM_UNALIGNED(be, 16)
KFEC_SHIM_UNALIGNED(be, 32)
KFEC_SHIM_UNALIGNED(be, 64)

#endif
