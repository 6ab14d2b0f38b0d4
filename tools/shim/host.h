/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_HOST_H
#define KFEC_SHIM_HOST_H

#include <linux/kfec.h>

/* As kfec_code_create(), where @profile is the spec that a leading @name stands for. */
struct kfec_code *kfec_code_create_from(const char *spec, const char *profile,
					struct kfec_error *error);

#endif
