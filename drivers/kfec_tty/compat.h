/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What differs between the kernels that kfec_tty builds against. */
#ifndef KFEC_TTY_COMPAT_H
#define KFEC_TTY_COMPAT_H

#include <linux/types.h>
#include <linux/version.h>

/* The types in the write and receive_buf2 operations. */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 6, 0)
#define kfec_tty_size_t		size_t
#define kfec_tty_ssize_t	ssize_t
#define kfec_tty_flag_t		u8
#else
#define kfec_tty_size_t		int
#define kfec_tty_ssize_t	int
#define kfec_tty_flag_t		char
#endif

#endif /* KFEC_TTY_COMPAT_H */
