/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_ERROR_H
#define KFEC_ERROR_H

#include <linux/errno.h>
#include <linux/kfec.h>

__printf(2, 3) void kfec_error_set(struct kfec_error *error, const char *format, ...);

/* Gives -EINVAL, as a macro so that the compiler and analysers see the value. */
#define kfec_refuse(error, ...) (kfec_error_set(error, __VA_ARGS__), -EINVAL)

#endif /* KFEC_ERROR_H */
