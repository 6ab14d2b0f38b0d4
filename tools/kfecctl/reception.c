// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <stdio.h>

#include "cli.h"
#include "frames.h"
#include "progress.h"
#include "reception.h"

/* Over fewer values the rate would jump about too much to read. */
#define RATE_VALUES_MIN	2000

static void measure(struct reception *reception, const struct kfec_totals *totals)
{
	uint64_t values = totals->channel_values - reception->values;
	uint64_t errors = totals->channel_errors - reception->errors;

	if (totals->locked && values < RATE_VALUES_MIN)
		return;
	reception->values = totals->channel_values;
	reception->errors = totals->channel_errors;
	reception->rate = values ? (double)errors / (double)values : 0;
	reception->measured = totals->locked;
}

static double overall_rate(const struct kfec_totals *totals)
{
	return (double)totals->channel_errors / (double)totals->channel_values;
}

static void count_output(char *text, size_t size, const struct libkfec *fec)
{
	const struct kfec_totals *totals = libkfec_stream_totals(fec);

	if (frames_are_found(libkfec_info(fec)))
		snprintf(text, size, "frames %llu good, %llu failed",
			 (unsigned long long)(totals->blocks - totals->failed),
			 (unsigned long long)totals->failed);
	else
		snprintf(text, size, "%llu bytes unverified",
			 (unsigned long long)totals->bytes_out);
}

void reception_show(struct reception *reception, const struct libkfec *fec, const char *position)
{
	const struct kfec_totals *totals = libkfec_stream_totals(fec);
	char rate[32] = "", output[80];

	measure(reception, totals);
	if (reception->measured)
		snprintf(rate, sizeof(rate), ", channel errors %.2f%%", 100 * reception->rate);
	count_output(output, sizeof(output), fec);
	progress_show("%s%s, %s, %s", totals->locked ? "locked" : "searching", rate, output,
		      position);
}

void reception_print(const struct reception *reception, const struct libkfec *fec)
{
	const struct kfec_totals *totals = libkfec_stream_totals(fec);
	char rate[32] = "", output[80], corrected[48] = "";

	if (!totals->bytes_out && !totals->blocks)
		return;
	if (totals->channel_values)
		snprintf(rate, sizeof(rate), ", channel errors %.2f%%", 100 * overall_rate(totals));
	if (frames_are_found(libkfec_info(fec)))
		snprintf(corrected, sizeof(corrected), ", symbols corrected %llu",
			 (unsigned long long)totals->corrected);
	count_output(output, sizeof(output), fec);
	cli_message("%s%s%s, %s at the end", output, corrected, rate,
		    reception->locked ? "locked" : "searching");
}

void reception_describe(const struct reception *reception, const struct libkfec *fec,
			json_t *summary)
{
	const struct kfec_totals *totals = libkfec_stream_totals(fec);
	json_t *rate = totals->channel_values ? json_real(overall_rate(totals)) : json_null();

	json_object_update_new(summary,
			       json_pack("{s:b s:I s:I s:o}", "locked", reception->locked,
					 "channel_values", (json_int_t)totals->channel_values,
					 "channel_errors", (json_int_t)totals->channel_errors,
					 "channel_error_rate", rate));
}

int reception_judge(const struct libkfec *fec, const char *name)
{
	const struct kfec_totals *totals = libkfec_stream_totals(fec);
	bool framed = frames_are_found(libkfec_info(fec));

	if (!totals->bytes_in || (framed ? totals->blocks > totals->failed : totals->bytes_out))
		return CLI_OK;

	if (totals->failed)
		return cli_fail(CLI_DAMAGED,
				"%s: every frame was past repair: unless the signal is weak, check the spec's frame length, depth, basis and randomiser",
				name);
	if (totals->channel_values && framed)
		return cli_fail(CLI_DAMAGED,
				"%s: found no frame, though the convolutional code fits: check the spec's differential coding, marker, frame length, depth and basis",
				name);
	return cli_fail(CLI_DAMAGED,
			"%s: found no %s in %llu values: check --format, that the demodulator has locked, and the spec's convolutional code, rate, modulation and framing",
			name, framed ? "frame" : "signal", (unsigned long long)totals->bytes_in);
}
