// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The command line of "kfecsim ber". */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "ber.h"
#include "commands.h"

#define DB_MAX		100
#define DB_SLACK	0.000000001
#define COUNT_MAX	1e15

enum {
	OPT_CODE = OPTION_OWN, OPT_EBN0, OPT_CHANNEL, OPT_BURST, OPT_GAP, OPT_INPUT, OPT_ERRORS,
	OPT_BITS, OPT_FLOOR, OPT_ENGINE, OPT_CSV, OPT_PLOT, OPT_PLOT_FRAMES,
};

static const struct argp_option own_options[] = {
	{ "code", OPT_CODE, "SPEC", .doc = "a code to measure, of up to 16; 'none' is no code" },
	{ "ebn0", OPT_EBN0, "LIST",
	  .doc = "rising values in dB, each DB or FROM:TO[:STEP] (default 0:10:1)" },
	{ "channel", OPT_CHANNEL, "NAME", .doc = "awgn (default), rayleigh or burst" },
	{ "burst", OPT_BURST, "N",
	  .doc = "for burst: N wrong symbols in a row, besides the noise" },
	{ "gap", OPT_GAP, "G", .doc = "for burst: G good symbols between them on average" },
	{ "input", OPT_INPUT, "LIST",
	  .doc = "what a soft decoder gets: 8-bit (default), 3-bit, hard, llr" },
	{ "errors", OPT_ERRORS, "N", .doc = "end a point at N frame errors (default 100)" },
	{ "bits", OPT_BITS, "N", .doc = "end a point at N bits of data (default 1e8)" },
	{ "floor", OPT_FLOOR, "BER",
	  .doc = "end a curve at this bit error rate or less (default 0)" },
	{ "engine", OPT_ENGINE, "kernel|user",
	  .doc = "where the code runs (also KFEC_ENGINE; default kernel)" },
	{ "csv", OPT_CSV, "FILE", .doc = "write the points as CSV; - is standard output" },
	{ "plot", OPT_PLOT, "FILE.svg", .doc = "draw the bit error rates; needs gnuplot" },
	{ "plot-frames", OPT_PLOT_FRAMES, .doc = "draw the frame error rates instead" },
	{}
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

static int parse_channel(struct ber_sweep *sweep, const struct arguments *args)
{
	const char *const *given = args->value;
	const char *name = given[OPT_CHANNEL] ?: given[OPT_BURST] ? "burst" : "awgn";
	int model = index_of(name, ber_model_names, BER_MODELS);

	if (model < 0)
		return cli_fail(CLI_USAGE, "--channel is awgn, rayleigh or burst, not '%s'", name);
	sweep->model = model;
	if (model != BER_BURST && !given[OPT_BURST] && !given[OPT_GAP])
		return CLI_OK;
	if (model != BER_BURST || !given[OPT_BURST] || !given[OPT_GAP])
		return cli_fail(CLI_USAGE, "--channel burst, --burst N and --gap G go together");
	return option_u32(args, OPT_BURST, 1, UINT32_MAX, &sweep->noise.burst) ?:
	       option_double(args, OPT_GAP, 0, COUNT_MAX, &sweep->noise.gap);
}

/* Through a double, so that 1e8 will do. */
static int parse_count(const struct arguments *args, int key, double value, uint64_t *count)
{
	int status = option_double(args, key, 1, COUNT_MAX, &value);

	*count = status ? 0 : (uint64_t)value;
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

static int parse(struct ber_sweep *sweep, const struct arguments *args)
{
	const char *const *given = args->value;
	int status = CLI_OK;

	sweep->specs = args->repeats;
	sweep->n_codes = args->n_repeats;
	if (!sweep->n_codes)
		return cli_fail(CLI_USAGE, "ber needs --code, such as --code conv");
	if (sweep->n_codes > BER_CODES_MAX)
		return cli_fail(CLI_USAGE, "ber takes at most %d codes", BER_CODES_MAX);
	sweep->engine = given[OPT_ENGINE];

	if (given[OPT_INPUT])
		status = parse_list(sweep, "--input", given[OPT_INPUT], add_input);
	return status ?: parse_list(sweep, "--ebn0", given[OPT_EBN0] ?: "0:10", add_range) ?:
	       parse_count(args, OPT_ERRORS, 100, &sweep->errors) ?:
	       parse_count(args, OPT_BITS, 1e8, &sweep->bits) ?:
	       option_double(args, OPT_FLOOR, 0, 1, &sweep->floor) ?:
	       option_seed(args, &sweep->noise.seed) ?:
	       parse_channel(sweep, args) ?: parse_outputs(sweep, given);
}

static int run(const struct arguments *args)
{
	static struct ber_sweep sweep;
	int status = parse(&sweep, args) ?: ber_run(&sweep);

	for (unsigned int i = 0; i < BER_CODES_MAX; i++)
		ber_link_close(&sweep.links[i]);
	return status;
}

const struct command command_ber = {
	.name = "ber",
	.summary = "measure error rates over a range of Eb/N0",
	.usage = "--code SPEC [--code SPEC...]",
	.doc = "Measures bit and frame error rates of BPSK over a range of Eb/N0, with 95%\n"
	       "confidence intervals.\vExamples:\n"
	       "  kfecsim ber --engine user --code none --code conv --code rs --plot ber.svg\n"
	       "  kfecsim ber --code conv --input 8-bit,3-bit --ebn0 2:6:0.5 --csv ber.csv\n"
	       "  kfecsim ber --code rs --code rs:depth=8 --burst 40 --gap 5000",
	.options = own_options,
	.repeated = OPT_CODE,
	.run = run,
};
