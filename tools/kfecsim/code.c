// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "cli.h"
#include "code.h"

int code_open(struct libkfec **code, const char *engine, const char *spec)
{
	enum libkfec_engine chosen;
	struct kfec_error error;
	int err;

	err = libkfec_engine_parse(engine, &chosen, &error);
	if (!err)
		err = libkfec_open(code, chosen, spec, &error);
	return err ? cli_fail(cli_status_of(err), "%s", error.text) : CLI_OK;
}
