// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The kinds of option that all the commands have. */
#include "commands.h"

int option_u32(const struct arguments *args, int key, uint32_t min, uint32_t max, uint32_t *value)
{
	uint64_t number = *value;
	int status = arguments_u64(args, key, min, max, &number);

	*value = number;
	return status;
}

int option_double(const struct arguments *args, int key, double min, double max, double *value)
{
	const char *text = args->value[key];
	char what[32];

	snprintf(what, sizeof(what), "--%s", arguments_name(args->named->options, key));
	return text ? cli_parse_double(what, text, min, max, value) : CLI_OK;
}

int option_seed(const struct arguments *args, uint64_t *seed)
{
	*seed = 1;
	return arguments_u64(args, OPT_SEED, 0, INT64_MAX, seed);
}
