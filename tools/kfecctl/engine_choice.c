// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "command.h"

int engine_choose(const struct arguments *args, enum libkfec_engine *engine)
{
	struct kfec_error error;

	if (libkfec_engine_parse(args->value[OPTION_ENGINE], engine, &error))
		return cli_fail(CLI_USAGE, "%s", error.text);
	return CLI_OK;
}

int engine_open(const struct arguments *args, const char *spec, struct libkfec **fec)
{
	enum libkfec_engine engine;
	struct kfec_error error;
	int status = engine_choose(args, &engine);
	int err;

	if (status)
		return status;
	err = libkfec_open(fec, engine, spec, &error);
	return err ? cli_fail(cli_status_of(err), "%s", error.text) : CLI_OK;
}
