// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The command line of "kfecsim channel". */
#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "arguments.h"
#include "channel.h"
#include "cli.h"
#include "code.h"
#include "offsets.h"

#define BLOCK_MAX	(1 << 28)
#define DECIBELS_MAX	100

const char channel_help[] =
"usage: kfecsim channel MODEL [OPTION...] [IN [OUT]]\n"
"\n"
"Sends coded data through a simulated channel. MODEL is one of:\n"
"  --ebn0 DB            Gaussian noise by energy a data bit; needs --code or --rate\n"
"  --esn0 DB            Gaussian noise by energy a coded bit\n"
"  --bsc P              flip each bit with probability P\n"
"  --errors N           exactly N wrong symbols a block; needs --code or --block\n"
"  --burst N --gap G    N wrong symbols in a row, after G good ones on average\n"
"or any mix of these, for the cells of --code (default: those of cells or aal1):\n"
"  --lose P             lose each cell with probability P\n"
"  --lose-burst N       each such loss takes N cells in a row\n"
"  --lose-per-block N   lose exactly N cells of each block\n"
"  --lose-list LIST     lose these cells, counted from 0, such as 6-9,300\n"
"  --insert P           put a cell of random bytes before a cell\n"
"  --duplicate P        send a cell twice\n"
"  --reorder P          swap a cell with the next\n"
"  --row-errors N       exactly N wrong bytes in each row of each block\n"
"  --header-errors P    flip a bit of a cell's header\n"
"  --header-bits N      flip N of them instead\n"
"\n"
"  --code SPEC          take the next four from this code\n"
"  --rate R             the code rate, such as 3/4 or 0.75\n"
"  --block N            symbols in a block\n"
"  --symbol-bits M      bits in a symbol, 1 to 16 (default 8)\n"
"  --format F           the output: bits, hex, s8, u8, f32, u3 or u1 (default:\n"
"                       what the code's decoder reads, else s8 for Gaussian\n"
"                       noise, else bits)\n"
"  --input-format F     the input (default bits)\n"
"  --seed N             the same seed gives the same noise (default 1)\n"
"  --json               the summary as one JSON object on standard error\n"
"  --quiet              no summary\n"
"\n"
"examples:\n"
"  kfecctl encode --code conv data | kfecsim channel --code conv --ebn0 4 |\n"
"      kfecctl decode --code conv - restored\n"
"  kfecsim channel --code rs-255-223 --errors 16 coded damaged\n"
"  kfecsim channel --lose 0.05 --row-errors 1 cells damaged\n"
"  kfecsim channel --burst 40 --gap 5000 --seed 7 coded damaged\n";

/* The models come first. */
enum option_index {
	OPT_EBN0, OPT_ESN0, OPT_BSC, OPT_ERRORS, OPT_BURST,
	OPT_LOSE, OPT_LOSE_BURST, OPT_LOSE_PER_BLOCK, OPT_LOSE_LIST, OPT_INSERT, OPT_DUPLICATE,
	OPT_REORDER, OPT_ROW_ERRORS, OPT_HEADER_ERRORS, OPT_HEADER_BITS,
	OPT_GAP, OPT_CODE, OPT_RATE, OPT_BLOCK, OPT_SYMBOL_BITS, OPT_FORMAT, OPT_INPUT_FORMAT,
	OPT_SEED, OPT_JSON, OPT_QUIET, OPT_HELP, OPT_COUNT
};

static const struct option long_options[OPT_COUNT + 1] = {
	[OPT_EBN0] = { "ebn0", required_argument },
	[OPT_ESN0] = { "esn0", required_argument },
	[OPT_BSC] = { "bsc", required_argument },
	[OPT_ERRORS] = { "errors", required_argument },
	[OPT_BURST] = { "burst", required_argument },
	[OPT_LOSE] = { "lose", required_argument },
	[OPT_LOSE_BURST] = { "lose-burst", required_argument },
	[OPT_LOSE_PER_BLOCK] = { "lose-per-block", required_argument },
	[OPT_LOSE_LIST] = { "lose-list", required_argument },
	[OPT_INSERT] = { "insert", required_argument },
	[OPT_DUPLICATE] = { "duplicate", required_argument },
	[OPT_REORDER] = { "reorder", required_argument },
	[OPT_ROW_ERRORS] = { "row-errors", required_argument },
	[OPT_HEADER_ERRORS] = { "header-errors", required_argument },
	[OPT_HEADER_BITS] = { "header-bits", required_argument },
	[OPT_GAP] = { "gap", required_argument },
	[OPT_CODE] = { "code", required_argument },
	[OPT_RATE] = { "rate", required_argument },
	[OPT_BLOCK] = { "block", required_argument },
	[OPT_SYMBOL_BITS] = { "symbol-bits", required_argument },
	[OPT_FORMAT] = { "format", required_argument },
	[OPT_INPUT_FORMAT] = { "input-format", required_argument },
	[OPT_SEED] = { "seed", required_argument },
	[OPT_JSON] = { "json", no_argument },
	[OPT_QUIET] = { "quiet", no_argument },
	[OPT_HELP] = { "help", no_argument },
};

/* Leaves @value alone if @text is NULL. */
static int parse_count(const char *what, const char *text, uint32_t min, uint32_t max,
		       uint32_t *value)
{
	uint64_t number = *value;
	int status = text ? cli_parse_u64(what, text, min, max, &number) : CLI_OK;

	*value = number;
	return status;
}

static int parse_chance(const char *what, const char *text, double *value)
{
	return text ? cli_parse_double(what, text, 0, 1, value) : CLI_OK;
}

static int parse_rate(const char *text, double *rate)
{
	const char *slash = strchr(text, '/');
	uint64_t data, coded;
	char top[32];

	if (!slash)
		return cli_parse_double("--rate", text, 0.000001, 1, rate);
	if (snprintf(top, sizeof(top), "%.*s", (int)(slash - text), text) >= (int)sizeof(top) ||
	    !cli_scan_u64(top, NULL, &data) || !cli_scan_u64(slash + 1, NULL, &coded) ||
	    !data || data > coded)
		return cli_fail(CLI_USAGE,
				"--rate takes a fraction above 0 and at most 1, not '%s'", text);
	*rate = (double)data / (double)coded;
	return CLI_OK;
}

static int take_from_code(const char *spec, struct channel_options *options)
{
	const struct kfec_code_info *info;
	struct libkfec *code;
	int status;

	/* Nothing is coded here, so only a profile needs the module. */
	status = code_open(&code, strchr(spec, '@') ? "kernel" : "user", spec);
	if (status)
		return status;
	info = libkfec_info(code);
	options->rate = code_rate(info);
	options->noise.symbol_bits = info->symbol_bits;
	options->noise.block = info->frame_coded_bytes / info->symbol_bytes;
	options->out_format = info->flags & KFEC_CODE_SOFT ? FORMAT_S8 : FORMAT_BITS;
	if (info->flags & KFEC_CODE_CELLS)
		cell_config_shape(&options->cells, info);
	else if (options->of_cells)
		status = cli_fail(CLI_USAGE, "%s has no cells to lose or damage", info->codec);
	libkfec_close(code);
	return status;
}

static int parse_signal(const char *const *given, struct channel_options *options)
{
	struct noise_config *noise = &options->noise;
	int status = CLI_OK;

	noise->seed = 1;
	noise->symbol_bits = 8;
	options->out_format = given[OPT_EBN0] || given[OPT_ESN0] ? FORMAT_S8 : FORMAT_BITS;
	if (given[OPT_CODE] || options->of_cells)
		status = take_from_code(given[OPT_CODE] ?: "aal1", options);
	if (!status && given[OPT_RATE])
		status = parse_rate(given[OPT_RATE], &options->rate);
	if (!status && given[OPT_FORMAT])
		status = format_parse("--format", given[OPT_FORMAT], &options->out_format);
	if (!status && given[OPT_INPUT_FORMAT])
		status = format_parse("--input-format", given[OPT_INPUT_FORMAT],
				      &options->in_format);
	if (!status && given[OPT_SEED])
		status = cli_parse_u64("--seed", given[OPT_SEED], 0, INT64_MAX, &noise->seed);
	if (status)
		return status;
	return parse_count("--symbol-bits", given[OPT_SYMBOL_BITS], 1, 16, &noise->symbol_bits);
}

static int parse_awgn(const char *const *given, double rate, struct noise_config *noise)
{
	int status;

	noise->model = NOISE_AWGN;
	if (given[OPT_ESN0])
		return cli_parse_double("--esn0", given[OPT_ESN0], -DECIBELS_MAX, DECIBELS_MAX,
					&noise->esn0_db);
	if (rate == 0)
		return cli_fail(CLI_USAGE, "--ebn0 needs --code or --rate (1 for uncoded data)");
	status = cli_parse_double("--ebn0", given[OPT_EBN0], -DECIBELS_MAX, DECIBELS_MAX,
				  &noise->esn0_db);
	noise->esn0_db = noise_esn0_db(noise->esn0_db, rate);
	return status;
}

static int parse_errors(const char *const *given, struct noise_config *noise)
{
	int status = parse_count("--block", given[OPT_BLOCK], 1, BLOCK_MAX, &noise->block);

	noise->model = NOISE_ERRORS;
	if (status)
		return status;
	if (!noise->block || noise->block > BLOCK_MAX)
		return cli_fail(CLI_USAGE,
				"--errors needs --block, or a --code with frames of 1 to %d symbols",
				BLOCK_MAX);
	return parse_count("--errors", given[OPT_ERRORS], 0, noise->block, &noise->errors);
}

static int parse_burst(const char *const *given, struct noise_config *noise)
{
	int status = parse_count("--burst", given[OPT_BURST], 1, UINT32_MAX, &noise->burst);

	noise->model = NOISE_BURST;
	return status ?: cli_parse_double("--gap", given[OPT_GAP], 0, 1e12, &noise->gap);
}

static int parse_cell_losses(const char *const *given, struct cell_config *cells)
{
	int status = parse_chance("--lose", given[OPT_LOSE], &cells->lose);

	cells->lose_burst = 1;
	status = status ?: parse_count("--lose-burst", given[OPT_LOSE_BURST], 1, UINT32_MAX,
				       &cells->lose_burst);
	status = status ?: parse_count("--lose-per-block", given[OPT_LOSE_PER_BLOCK], 0,
				       cells->block, &cells->lose_per_block);
	if (status || !given[OPT_LOSE_LIST])
		return status;
	return offsets_parse(&cells->lose_list, "--lose-list", given[OPT_LOSE_LIST]) ?:
	       ranges_merge(&cells->lose_list);
}

static int parse_cells(const char *const *given, struct cell_config *cells)
{
	if (given[OPT_LOSE_BURST] && !given[OPT_LOSE])
		return cli_fail(CLI_USAGE, "--lose-burst needs --lose");
	if (given[OPT_HEADER_BITS] && !given[OPT_HEADER_ERRORS])
		return cli_fail(CLI_USAGE, "--header-bits needs --header-errors");
	if (given[OPT_SYMBOL_BITS])
		return cli_fail(CLI_USAGE, "--symbol-bits is not for cells, which hold bytes");

	cells->header_bits = 1;
	return parse_cell_losses(given, cells) ?:
	       parse_chance("--insert", given[OPT_INSERT], &cells->insert) ?:
	       parse_chance("--duplicate", given[OPT_DUPLICATE], &cells->duplicate) ?:
	       parse_chance("--reorder", given[OPT_REORDER], &cells->reorder) ?:
	       parse_chance("--header-errors", given[OPT_HEADER_ERRORS], &cells->header_errors) ?:
	       parse_count("--header-bits", given[OPT_HEADER_BITS], 1, 8 * cells->header,
			   &cells->header_bits) ?:
	       parse_count("--row-errors", given[OPT_ROW_ERRORS], 0, cells->block,
			   &cells->row_errors);
}

static int parse_model(const char *const *given, struct channel_options *options)
{
	int models = options->of_cells, i;

	for (i = OPT_EBN0; i <= OPT_BURST; i++)
		models += !!given[i];
	if (models != 1)
		return cli_fail(CLI_USAGE,
				"give exactly one of --ebn0, --esn0, --bsc, --errors and --burst, or options for cells");
	if (!given[OPT_BURST] != !given[OPT_GAP])
		return cli_fail(CLI_USAGE, "--burst and --gap go together");
	if (given[OPT_BLOCK] && !given[OPT_ERRORS])
		return cli_fail(CLI_USAGE, "--block is only for --errors");

	options->cells.seed = options->noise.seed;
	if (options->of_cells)
		return parse_cells(given, &options->cells);
	if (given[OPT_ERRORS])
		return parse_errors(given, &options->noise);
	if (given[OPT_BURST])
		return parse_burst(given, &options->noise);
	if (!given[OPT_BSC])
		return parse_awgn(given, options->rate, &options->noise);
	options->noise.model = NOISE_BSC;
	return cli_parse_double("--bsc", given[OPT_BSC], 0, 1, &options->noise.probability);
}

int channel_parse(int argc, char **argv, struct channel_options *options)
{
	const char *given[OPT_COUNT] = {};
	int status = arguments_collect(argc, argv, long_options, given, 2);

	*options = (struct channel_options) {
		.json = given[OPT_JSON],
		.quiet = given[OPT_QUIET],
		.help = given[OPT_HELP],
	};
	if (status || options->help)
		return status;
	for (int i = OPT_LOSE; i <= OPT_HEADER_BITS; i++)
		options->of_cells |= !!given[i];
	options->in_path = optind < argc ? argv[optind] : NULL;
	options->out_path = optind + 1 < argc ? argv[optind + 1] : NULL;
	status = parse_signal(given, options);
	return status ?: parse_model(given, options);
}
