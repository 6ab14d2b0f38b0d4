/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* How each kernel tells a dumper why it is called. */
#ifndef KFEC_CRASH_COMPAT_H
#define KFEC_CRASH_COMPAT_H

#include <linux/kmsg_dump.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 12, 0)
#define DUMP_CAUSE	enum kmsg_dump_reason
#define DUMP_PANIC	KMSG_DUMP_PANIC
#else
#define DUMP_CAUSE	struct kmsg_dump_detail *
#define DUMP_PANIC	(&(struct kmsg_dump_detail){ .reason = KMSG_DUMP_PANIC })
#endif

#endif /* KFEC_CRASH_COMPAT_H */
