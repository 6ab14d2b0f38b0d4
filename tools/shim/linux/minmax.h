/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_MINMAX_H
#define KFEC_SHIM_LINUX_MINMAX_H

#define min(a, b) \
	({ __auto_type min_a = (a); __auto_type min_b = (b); min_a < min_b ? min_a : min_b; })
#define max(a, b) \
	({ __auto_type max_a = (a); __auto_type max_b = (b); max_a > max_b ? max_a : max_b; })
#define min_not_zero(a, b) \
	({ __auto_type any_a = (a); __auto_type any_b = (b); \
	   any_a && any_b ? min(any_a, any_b) : any_a | any_b; })
#define min_t(type, a, b)		min((type)(a), (type)(b))
#define max_t(type, a, b)		max((type)(a), (type)(b))
#define clamp(x, low, high)		min(max(x, low), high)
#define clamp_t(type, x, low, high)	min_t(type, max_t(type, x, low), high)
#define swap(a, b) \
	do { __auto_type swap_a = (a); (a) = (b); (b) = swap_a; } while (0)

#endif
