/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Applies --engine. Results are exit statuses. */
#ifndef KFECCTL_ENGINE_CHOICE_H
#define KFECCTL_ENGINE_CHOICE_H

#include "libkfec.h"
#include "options.h"

int engine_choose(const struct options *options, enum libkfec_engine *engine);
int engine_open(const struct options *options, const char *spec, struct libkfec **fec);

#endif /* KFECCTL_ENGINE_CHOICE_H */
