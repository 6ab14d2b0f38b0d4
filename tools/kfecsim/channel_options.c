// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The command line of "kfecsim channel". */
#include <stdio.h>
#include <string.h>

#include "channel.h"
#include "code.h"
#include "commands.h"
#include "offsets.h"

#define BLOCK_MAX	(1 << 28)
#define DECIBELS_MAX	100

/* The models come first. */
enum {
	OPT_EBN0 = OPTION_OWN, OPT_ESN0, OPT_BSC, OPT_ERRORS, OPT_BURST,
	OPT_LOSE, OPT_LOSE_BURST, OPT_LOSE_PER_BLOCK, OPT_LOSE_LIST, OPT_INSERT, OPT_DUPLICATE,
	OPT_REORDER, OPT_ROW_ERRORS, OPT_HEADER_ERRORS, OPT_HEADER_BITS,
	OPT_GAP, OPT_CODE, OPT_RATE, OPT_BLOCK, OPT_SYMBOL_BITS, OPT_FORMAT, OPT_INPUT_FORMAT,
	OPT_QUIET,
};

static const struct argp_option own_options[] = {
	{ .doc = "MODEL is one of:" },
	{ "ebn0", OPT_EBN0, "DB",
	  .doc = "Gaussian noise by energy a data bit; needs --code or --rate" },
	{ "esn0", OPT_ESN0, "DB", .doc = "Gaussian noise by energy a coded bit" },
	{ "bsc", OPT_BSC, "P", .doc = "flip each bit with probability P" },
	{ "errors", OPT_ERRORS, "N",
	  .doc = "exactly N wrong symbols a block; needs --code or --block" },
	{ "burst", OPT_BURST, "N", .doc = "N wrong symbols in a row; needs --gap" },
	{ "gap", OPT_GAP, "G", .doc = "G good symbols between bursts on average" },
	{ .doc = "or any mix of these, for the cells of --code (default: of cells or aal1):" },
	{ "lose", OPT_LOSE, "P", .doc = "lose each cell with probability P" },
	{ "lose-burst", OPT_LOSE_BURST, "N", .doc = "each loss of --lose takes N cells in a row" },
	{ "lose-per-block", OPT_LOSE_PER_BLOCK, "N", .doc = "lose exactly N cells of each block" },
	{ "lose-list", OPT_LOSE_LIST, "LIST", .doc = "lose these cells, counted from 0: 6-9,300" },
	{ "insert", OPT_INSERT, "P", .doc = "put a cell of random bytes before a cell" },
	{ "duplicate", OPT_DUPLICATE, "P", .doc = "send a cell twice" },
	{ "reorder", OPT_REORDER, "P", .doc = "swap a cell with the next" },
	{ "row-errors", OPT_ROW_ERRORS, "N",
	  .doc = "exactly N wrong bytes in each row of a block" },
	{ "header-errors", OPT_HEADER_ERRORS, "P", .doc = "flip a bit of a cell's header" },
	{ "header-bits", OPT_HEADER_BITS, "N", .doc = "make --header-errors flip N bits" },
	{ .doc = "The signal:" },
	{ "code", OPT_CODE, "SPEC", .doc = "take the rate, block, symbol size and format from it" },
	{ "rate", OPT_RATE, "R", .doc = "the code rate, such as 3/4 or 0.75" },
	{ "block", OPT_BLOCK, "N", .doc = "symbols in a block" },
	{ "symbol-bits", OPT_SYMBOL_BITS, "M", .doc = "bits in a symbol, 1 to 16 (default 8)" },
	{ "format", OPT_FORMAT, "F",
	  .doc = "the output: bits, hex, s8, u8, f32, u3 or u1; by default what --code reads,\n"
		 "else s8 for Gaussian noise, else bits" },
	{ "input-format", OPT_INPUT_FORMAT, "F", .doc = "the input (default bits)" },
	{ "quiet", OPT_QUIET, .doc = "no summary on standard error" },
	{}
};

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

static int parse_signal(const struct arguments *args, struct channel_options *options)
{
	struct noise_config *noise = &options->noise;
	int status = CLI_OK;

	noise->symbol_bits = 8;
	if (args->value[OPT_EBN0] || args->value[OPT_ESN0])
		options->out_format = FORMAT_S8;
	if (args->value[OPT_CODE] || options->of_cells)
		status = take_from_code(args->value[OPT_CODE] ?: "aal1", options);
	if (!status && args->value[OPT_RATE])
		status = parse_rate(args->value[OPT_RATE], &options->rate);
	if (!status && args->value[OPT_FORMAT])
		status = format_parse("--format", args->value[OPT_FORMAT], &options->out_format);
	if (!status && args->value[OPT_INPUT_FORMAT])
		status = format_parse("--input-format", args->value[OPT_INPUT_FORMAT],
				      &options->in_format);
	return status ?: option_seed(args, &noise->seed) ?:
	       option_u32(args, OPT_SYMBOL_BITS, 1, 16, &noise->symbol_bits);
}

static int parse_awgn(const struct arguments *args, double rate, struct noise_config *noise)
{
	int status;

	noise->model = NOISE_AWGN;
	if (args->value[OPT_ESN0])
		return option_double(args, OPT_ESN0, -DECIBELS_MAX, DECIBELS_MAX, &noise->esn0_db);
	if (rate == 0)
		return cli_fail(CLI_USAGE, "--ebn0 needs --code or --rate (1 for uncoded data)");
	status = option_double(args, OPT_EBN0, -DECIBELS_MAX, DECIBELS_MAX, &noise->esn0_db);
	noise->esn0_db = noise_esn0_db(noise->esn0_db, rate);
	return status;
}

static int parse_errors(const struct arguments *args, struct noise_config *noise)
{
	int status = option_u32(args, OPT_BLOCK, 1, BLOCK_MAX, &noise->block);

	noise->model = NOISE_ERRORS;
	if (status)
		return status;
	if (!noise->block || noise->block > BLOCK_MAX)
		return cli_fail(CLI_USAGE,
				"--errors needs --block, or a --code with frames of 1 to %d symbols",
				BLOCK_MAX);
	return option_u32(args, OPT_ERRORS, 0, noise->block, &noise->errors);
}

static int parse_burst(const struct arguments *args, struct noise_config *noise)
{
	noise->model = NOISE_BURST;
	return option_u32(args, OPT_BURST, 1, UINT32_MAX, &noise->burst) ?:
	       option_double(args, OPT_GAP, 0, 1e12, &noise->gap);
}

static int parse_lose_list(const char *text, struct ranges *list)
{
	return text ? offsets_parse(list, "--lose-list", text) ?: ranges_merge(list) : CLI_OK;
}

static int parse_cells(const struct arguments *args, struct cell_config *cells)
{
	if (args->value[OPT_LOSE_BURST] && !args->value[OPT_LOSE])
		return cli_fail(CLI_USAGE, "--lose-burst needs --lose");
	if (args->value[OPT_HEADER_BITS] && !args->value[OPT_HEADER_ERRORS])
		return cli_fail(CLI_USAGE, "--header-bits needs --header-errors");
	if (args->value[OPT_SYMBOL_BITS])
		return cli_fail(CLI_USAGE, "--symbol-bits is not for cells, which hold bytes");

	cells->header_bits = 1;
	cells->lose_burst = 1;
	return option_double(args, OPT_LOSE, 0, 1, &cells->lose) ?:
	       option_u32(args, OPT_LOSE_BURST, 1, UINT32_MAX, &cells->lose_burst) ?:
	       option_u32(args, OPT_LOSE_PER_BLOCK, 0, cells->block, &cells->lose_per_block) ?:
	       parse_lose_list(args->value[OPT_LOSE_LIST], &cells->lose_list) ?:
	       option_double(args, OPT_INSERT, 0, 1, &cells->insert) ?:
	       option_double(args, OPT_DUPLICATE, 0, 1, &cells->duplicate) ?:
	       option_double(args, OPT_REORDER, 0, 1, &cells->reorder) ?:
	       option_double(args, OPT_HEADER_ERRORS, 0, 1, &cells->header_errors) ?:
	       option_u32(args, OPT_HEADER_BITS, 1, 8 * cells->header, &cells->header_bits) ?:
	       option_u32(args, OPT_ROW_ERRORS, 0, cells->block, &cells->row_errors);
}

static int parse_model(const struct arguments *args, struct channel_options *options)
{
	int models = options->of_cells, i;

	for (i = OPT_EBN0; i <= OPT_BURST; i++)
		models += !!args->value[i];
	if (models != 1)
		return cli_fail(CLI_USAGE,
				"give exactly one of --ebn0, --esn0, --bsc, --errors and --burst, or options for cells");
	if (!args->value[OPT_BURST] != !args->value[OPT_GAP])
		return cli_fail(CLI_USAGE, "--burst and --gap go together");
	if (args->value[OPT_BLOCK] && !args->value[OPT_ERRORS])
		return cli_fail(CLI_USAGE, "--block is only for --errors");

	options->cells.seed = options->noise.seed;
	if (options->of_cells)
		return parse_cells(args, &options->cells);
	if (args->value[OPT_ERRORS])
		return parse_errors(args, &options->noise);
	if (args->value[OPT_BURST])
		return parse_burst(args, &options->noise);
	if (!args->value[OPT_BSC])
		return parse_awgn(args, options->rate, &options->noise);
	options->noise.model = NOISE_BSC;
	return option_double(args, OPT_BSC, 0, 1, &options->noise.probability);
}

static int run(const struct arguments *args)
{
	struct channel_options options = {
		.in_path = args->words[0],
		.out_path = args->words[1],
		.json = args->value[OPT_JSON],
		.quiet = args->value[OPT_QUIET],
	};
	int status;

	for (int i = OPT_LOSE; i <= OPT_HEADER_BITS; i++)
		options.of_cells |= !!args->value[i];
	status = parse_signal(args, &options) ?: parse_model(args, &options);
	status = status ?: (options.of_cells ? cell_channel_run : symbol_channel_run)(&options);
	ranges_free(&options.cells.lose_list);
	return status;
}

const struct command command_channel = {
	.name = "channel",
	.summary = "add noise to coded data",
	.usage = "MODEL [IN [OUT]]",
	.doc = "Sends coded data through a simulated channel.\vExamples:\n"
	       "  kfecctl encode --code conv data | kfecsim channel --code conv --ebn0 4 |\n"
	       "      kfecctl decode --code conv - restored\n"
	       "  kfecsim channel --code rs-255-223 --errors 16 coded damaged\n"
	       "  kfecsim channel --lose 0.05 --row-errors 1 cells damaged\n"
	       "  kfecsim channel --burst 40 --gap 5000 --seed 7 coded damaged",
	.options = own_options,
	.max_words = 2,
	.run = run,
};
