/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_IRQFLAGS_H
#define KFEC_SHIM_LINUX_IRQFLAGS_H

#define irqs_disabled()	false

#endif
