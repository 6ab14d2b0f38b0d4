/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What differs between the kernels that kfec_atm builds against. */
#ifndef KFEC_ATM_COMPAT_H
#define KFEC_ATM_COMPAT_H

#include <linux/version.h>
#include <linux/workqueue.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 17, 0)
#define system_dfl_wq system_unbound_wq
#endif

#endif /* KFEC_ATM_COMPAT_H */
