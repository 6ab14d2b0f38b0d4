/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_CRC32_H
#define KFEC_SHIM_LINUX_CRC32_H

#include <linux/types.h>

/* Not the kernel's name, which a program that links the static library may use itself. */
#define crc32_le	kfec_shim_crc32_le
u32 crc32_le(u32 crc, const u8 *bytes, size_t len);

#endif
