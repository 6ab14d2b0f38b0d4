/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What differs between the kernels that kfec builds against. */
#ifndef KFEC_COMPAT_H
#define KFEC_COMPAT_H

#include <linux/export.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 12, 0)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

/* For modules of codecs that are built with kfec. These exports are no promise to others. */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 13, 0)
#define EXPORT_SYMBOL_KFEC(symbol)	EXPORT_SYMBOL_NS_GPL(symbol, "KFEC_INTERNAL")
#define MODULE_IMPORT_KFEC()		MODULE_IMPORT_NS("KFEC_INTERNAL")
#else
#define EXPORT_SYMBOL_KFEC(symbol)	EXPORT_SYMBOL_NS_GPL(symbol, KFEC_INTERNAL)
#define MODULE_IMPORT_KFEC()		MODULE_IMPORT_NS(KFEC_INTERNAL)
#endif

#endif /* KFEC_COMPAT_H */
