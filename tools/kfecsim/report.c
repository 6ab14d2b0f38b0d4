// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "cli.h"
#include "report.h"

int report_json(FILE *stream, json_t *object)
{
	int failed = json_dumpf(object, stream, JSON_REAL_PRECISION(6)) || fputc('\n', stream) < 0;

	json_decref(object);
	return failed ? cli_fail(CLI_SYSTEM, "cannot write the JSON report") : CLI_OK;
}
