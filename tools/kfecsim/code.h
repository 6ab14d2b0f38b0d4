/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFECSIM_CODE_H
#define KFECSIM_CODE_H

#include "libkfec.h"

/* @engine is its name, or NULL for the default. Returns an exit status. */
int code_open(struct libkfec **code, const char *engine, const char *spec);

static inline double code_rate(const struct kfec_code_info *info)
{
	return (double)info->rate_data / info->rate_coded;
}

#endif /* KFECSIM_CODE_H */
