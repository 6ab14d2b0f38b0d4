/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_KERNEL_H
#define KFEC_SHIM_LINUX_KERNEL_H

#include_next <linux/kernel.h>

#include <assert.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

#include <linux/bitops.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/types.h>

/* The kernel's needs no message. */
#undef static_assert
#define static_assert(test, ...)	_Static_assert(test, #test __VA_ARGS__)

/* A library keeps quiet. */
#define pr_err(...)	((void)snprintf(NULL, 0, __VA_ARGS__))

#define U8_MAX		UINT8_MAX
#define S8_MAX		INT8_MAX
#define U16_MAX		UINT16_MAX
#define U32_MAX		UINT32_MAX
#define U64_MAX		UINT64_MAX

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#endif
#define DIV_ROUND_UP(n, d)	__KERNEL_DIV_ROUND_UP(n, d)
#define round_down(x, unit)	((x) & ~((__typeof__(x))(unit) - 1))
#define round_up(x, unit)	((((x) - 1) | ((__typeof__(x))(unit) - 1)) + 1)
#define ALIGN(x, unit)		round_up(x, unit)
#define container_of(pointer, type, member) \
	((type *)((char *)(pointer) - offsetof(type, member)))

static inline unsigned long int_sqrt(unsigned long x)
{
	unsigned long root = 0, bit;

	for (bit = 1UL << (4 * sizeof(x) - 1); bit; bit >>= 1)
		if ((root + bit) * (root + bit) <= x)
			root += bit;
	return root;
}

/* Returns what was written, not what would have been. */
static inline __printf(3, 4) int scnprintf(char *text, size_t size, const char *format, ...)
{
	va_list args;
	int len;

	va_start(args, format);
	len = vsnprintf(text, size, format, args);
	va_end(args);
	return size ? min_t(size_t, len, size - 1) : 0;
}

#endif
