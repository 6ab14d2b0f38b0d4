/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_VERSION_H
#define KFEC_SHIM_LINUX_VERSION_H

/* The shim has the header names of the newest kernels. */
#define KERNEL_VERSION(major, minor, patch)	((major) << 16 | (minor) << 8 | (patch))
#define LINUX_VERSION_CODE			KERNEL_VERSION(255, 0, 0)

#endif
