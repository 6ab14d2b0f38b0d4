/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_COMPILER_H
#define KFEC_SHIM_LINUX_COMPILER_H

#include <sys/cdefs.h>

#ifndef __always_inline
#define __always_inline		inline __attribute__((__always_inline__))
#endif
#define noinline_for_stack	__attribute__((__noinline__))
#define __percpu
#define __aligned(bytes)	__attribute__((__aligned__(bytes)))
#ifndef __printf
#define __printf(text, args)	__attribute__((__format__(printf, text, args)))
#endif

#define likely(x)		__builtin_expect(!!(x), 1)
#define unlikely(x)		__builtin_expect(!!(x), 0)

#define READ_ONCE(x)		__atomic_load_n(&(x), __ATOMIC_RELAXED)
#define WRITE_ONCE(x, value)	__atomic_store_n(&(x), value, __ATOMIC_RELAXED)

#endif
