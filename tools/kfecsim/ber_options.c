// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "arguments.h"
#include "ber.h"
#include "cli.h"

#define DB_MAX		100
#define DB_SLACK	0.000000001
#define COUNT_MAX	1e15

const char ber_help[] =
"usage: kfecsim ber --code SPEC [--code SPEC...] [OPTION...]\n"
"\n"
"Measures bit and frame error rates over a range of Eb/N0, with 95% confidence\n"
"intervals. The SPEC 'none' is BPSK with no code.\n"
"\n"
"  --ebn0 LIST            rising values in dB, each DB or FROM:TO[:STEP] (default 0:10:1)\n"
"  --channel NAME         awgn (default), rayleigh, or burst with --burst N --gap G:\n"
"                         N wrong symbols in a row, G apart on average, besides the noise\n"
"  --input LIST           what a soft decoder gets: 8-bit (default), 3-bit, hard, llr\n"
"  --errors N             end a point at N frame errors (default 100)\n"
"  --bits N               or at N bits of data (default 1e8)\n"
"  --floor BER            end a curve at this bit error rate or less (default 0)\n"
"  --seed N               of the data and the noise (default 1)\n"
"  --engine kernel|user   where the codes run (also KFEC_ENGINE; default kernel)\n"
"  --csv FILE             write the points as CSV; - is standard output\n"
"  --plot FILE.svg        draw the bit error rates\n"
"  --plot-frames          draw the frame error rates instead\n"
"  --json                 the results as one JSON object, in place of the table\n"
"\n"
"examples:\n"
"  kfecsim ber --engine user --code none --code conv --code rs-255-223 --plot ber.svg\n"
"  kfecsim ber --code conv:rate=3/4 --input 8-bit,3-bit --ebn0 2:6:0.5 --csv ber.csv\n"
"  kfecsim ber --code rs --code rs:depth=8 --channel burst --burst 40 --gap 5000\n";

enum option_index {
	OPT_CODE, OPT_EBN0, OPT_CHANNEL, OPT_BURST, OPT_GAP, OPT_INPUT, OPT_ERRORS, OPT_BITS,
	OPT_FLOOR, OPT_SEED, OPT_ENGINE, OPT_CSV, OPT_PLOT, OPT_PLOT_FRAMES, OPT_JSON, OPT_HELP,
	OPT_COUNT
};

static const struct option long_options[OPT_COUNT + 1] = {
	[OPT_CODE] = { "code", required_argument, .val = ARGUMENTS_REPEATED },
	[OPT_EBN0] = { "ebn0", required_argument },
	[OPT_CHANNEL] = { "channel", required_argument },
	[OPT_BURST] = { "burst", required_argument },
	[OPT_GAP] = { "gap", required_argument },
	[OPT_INPUT] = { "input", required_argument },
	[OPT_ERRORS] = { "errors", required_argument },
	[OPT_BITS] = { "bits", required_argument },
	[OPT_FLOOR] = { "floor", required_argument },
	[OPT_SEED] = { "seed", required_argument },
	[OPT_ENGINE] = { "engine", required_argument },
	[OPT_CSV] = { "csv", required_argument },
	[OPT_PLOT] = { "plot", required_argument },
	[OPT_PLOT_FRAMES] = { "plot-frames", no_argument },
	[OPT_JSON] = { "json", no_argument },
	[OPT_HELP] = { "help", no_argument },
};

static int index_of(const char *name, const char *const *names, int count)
{
	while (count-- && strcasecmp(name, names[count]) != 0)
		continue;
	return count;
}

static int add_input(struct ber_sweep *sweep, char *name)
{
	int input = index_of(name, ber_input_names, BER_INPUTS);

	if (input < 0)
		return cli_fail(CLI_USAGE, "--input takes 8-bit, 3-bit, hard or llr, not '%s'",
				name);
	sweep->inputs |= 1U << input;
	return CLI_OK;
}

static int add_ebn0(struct ber_sweep *sweep, double db)
{
	if (sweep->n_ebn0 == BER_POINTS_MAX)
		return cli_fail(CLI_USAGE, "--ebn0 takes at most %d values", BER_POINTS_MAX);
	if (sweep->n_ebn0 && db <= sweep->ebn0_db[sweep->n_ebn0 - 1])
		return cli_fail(CLI_USAGE, "--ebn0 must rise, but %g follows %g", db,
				sweep->ebn0_db[sweep->n_ebn0 - 1]);
	sweep->ebn0_db[sweep->n_ebn0++] = db;
	return CLI_OK;
}

static int add_range(struct ber_sweep *sweep, char *range)
{
	double from = 0, to, step = 1;
	int status = cli_parse_double("--ebn0", strsep(&range, ":"), -DB_MAX, DB_MAX, &from);

	to = from;
	if (!status && range)
		status = cli_parse_double("the end of --ebn0 FROM:TO[:STEP]",
					  strsep(&range, ":"), from, DB_MAX, &to);
	if (!status && range)
		status = cli_parse_double("the step of --ebn0 FROM:TO:STEP", range, 0.001,
					  DB_MAX, &step);
	if (!status && to > from && step > to - from + DB_SLACK)
		return cli_fail(CLI_USAGE, "--ebn0 takes FROM:TO:STEP, and a step of %g is too long for %g to %g",
				step, from, to);
	/* Rounded, so that a value is the same however it was reached. */
	for (int i = 0; !status && from + i * step <= to + DB_SLACK; i++)
		status = add_ebn0(sweep, round((from + i * step) * 1e6) / 1e6 + 0.0);
	return status;
}

static int parse_list(struct ber_sweep *sweep, const char *option, const char *text,
		      int (*add)(struct ber_sweep *sweep, char *item))
{
	char *copy = strdup(text), *rest = copy, *item;
	int status = CLI_OK, count = 0;

	if (!copy)
		return cli_fail(CLI_SYSTEM, "out of memory");
	while (!status && (item = strtok_r(rest, ",; \t\r\n", &rest))) {
		status = add(sweep, item);
		count++;
	}
	free(copy);
	return count ? status : cli_fail(CLI_USAGE, "%s is empty", option);
}

static int parse_channel(struct ber_sweep *sweep, const char *const *given)
{
	const char *name = given[OPT_CHANNEL] ?: given[OPT_BURST] ? "burst" : "awgn";
	int model = index_of(name, ber_model_names, BER_MODELS), status;
	uint64_t burst = 0;

	if (model < 0)
		return cli_fail(CLI_USAGE, "--channel is awgn, rayleigh or burst, not '%s'", name);
	sweep->model = model;
	if (model != BER_BURST && !given[OPT_BURST] && !given[OPT_GAP])
		return CLI_OK;
	if (model != BER_BURST || !given[OPT_BURST] || !given[OPT_GAP])
		return cli_fail(CLI_USAGE, "--channel burst, --burst N and --gap G go together");
	status = cli_parse_u64("--burst", given[OPT_BURST], 1, UINT32_MAX, &burst);
	sweep->noise.burst = burst;
	return status ?: cli_parse_double("--gap", given[OPT_GAP], 0, COUNT_MAX,
					  &sweep->noise.gap);
}

/* Through a double, so that 1e8 will do. */
static int parse_count(const char *option, const char *text, uint64_t *count)
{
	double value = 0;
	int status = cli_parse_double(option, text, 1, COUNT_MAX, &value);

	*count = (uint64_t)value;
	return status;
}

static int parse_outputs(struct ber_sweep *sweep, const char *const *given)
{
	sweep->csv = given[OPT_CSV];
	sweep->plot = given[OPT_PLOT];
	sweep->plot_frames = given[OPT_PLOT_FRAMES];
	sweep->json = given[OPT_JSON];
	if (sweep->plot_frames && !sweep->plot)
		return cli_fail(CLI_USAGE, "--plot-frames needs --plot FILE.svg");
	if (sweep->plot && strcasecmp(strrchr(sweep->plot, '.') ?: "", ".svg") != 0)
		return cli_fail(CLI_USAGE, "--plot draws SVG, so '%s' must end in .svg",
				sweep->plot);
	if (sweep->csv && sweep->json && !strcmp(sweep->csv, "-"))
		return cli_fail(CLI_USAGE, "--json and --csv - cannot share standard output");
	if (sweep->csv && sweep->plot && !strcmp(sweep->csv, sweep->plot))
		return cli_fail(CLI_USAGE, "--csv and --plot name the same file");
	return CLI_OK;
}

int ber_parse(struct ber_sweep *sweep, int argc, char **argv)
{
	const char *given[OPT_COUNT] = {};
	int status = arguments_collect(argc, argv, long_options, given, 0);

	sweep->help = given[OPT_HELP];
	if (status || sweep->help)
		return status;
	sweep->n_codes = arguments_repeated(argc, argv, long_options, sweep->specs, BER_CODES_MAX);
	if (!sweep->n_codes)
		return cli_fail(CLI_USAGE, "ber needs --code, such as --code conv");
	if (sweep->n_codes > BER_CODES_MAX)
		return cli_fail(CLI_USAGE, "ber takes at most %d codes", BER_CODES_MAX);
	sweep->engine = given[OPT_ENGINE];

	if (given[OPT_INPUT])
		status = parse_list(sweep, "--input", given[OPT_INPUT], add_input);
	return status ?: parse_list(sweep, "--ebn0", given[OPT_EBN0] ?: "0:10", add_range) ?:
	       parse_count("--errors", given[OPT_ERRORS] ?: "100", &sweep->errors) ?:
	       parse_count("--bits", given[OPT_BITS] ?: "1e8", &sweep->bits) ?:
	       cli_parse_double("--floor", given[OPT_FLOOR] ?: "0", 0, 1, &sweep->floor) ?:
	       cli_parse_u64("--seed", given[OPT_SEED] ?: "1", 0, INT64_MAX,
			     &sweep->noise.seed) ?:
	       parse_channel(sweep, given) ?: parse_outputs(sweep, given);
}
