/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What differs between the kernels that pumps build against. */
#ifndef KFEC_API_COMPAT_H
#define KFEC_API_COMPAT_H

#include <linux/version.h>
#include <linux/workqueue.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 17, 0)
#define system_dfl_wq system_unbound_wq
#endif

#endif /* KFEC_API_COMPAT_H */
