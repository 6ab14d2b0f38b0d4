/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFECSIM_COMMANDS_H
#define KFECSIM_COMMANDS_H

#include "arguments.h"

enum { OPT_SEED = OPTION_SHARED, OPT_JSON };

extern const struct command command_channel, command_line, command_ber, command_bench;

/* These give an exit status. Like arguments_u64(), they leave @value if the option is absent. */
int option_u32(const struct arguments *args, int key, uint32_t min, uint32_t max, uint32_t *value);
int option_double(const struct arguments *args, int key, double min, double max, double *value);

/* That of --seed, or the default. */
int option_seed(const struct arguments *args, uint64_t *seed);

#endif /* KFECSIM_COMMANDS_H */
