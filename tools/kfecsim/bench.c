// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecsim bench: the speed of one code on one engine. */
#include "code.h"
#include "commands.h"
#include "race.h"
#include "report.h"

#define SIZE_DEFAULT	(256 << 10)
#define SIZE_LIMIT	(1 << 30)

enum { OPT_CODE = OPTION_OWN, OPT_ENGINE, OPT_SIZE, OPT_ERRORS, OPT_LOSE, OPT_EBN0, OPT_SECONDS };

static const struct argp_option own_options[] = {
	{ "code", OPT_CODE, "SPEC", .doc = "the code to time" },
	{ "engine", OPT_ENGINE, "kernel|user",
	  .doc = "where the code runs (also KFEC_ENGINE; default kernel)" },
	{ "size", OPT_SIZE, "BYTES",
	  .doc = "data in a call, rounded up to whole frames (default 262144)" },
	{ "errors", OPT_ERRORS, "N",
	  .doc = "wrong symbols in each word (default: all it can repair)" },
	{ "lose", OPT_LOSE, "N", .doc = "cells lost from each block of cells (default 0)" },
	{ "ebn0", OPT_EBN0, "DB", .doc = "noise for a decoder of soft values (default 4)" },
	{ "seconds", OPT_SECONDS, "S", .doc = "time for each measurement, roughly (default 0.5)" },
	{}
};

struct bench {
	struct libkfec *code;
	struct workload_config config;
	double seconds;
	bool soft;
	/* Results. */
	double mbit_per_s[WORKLOAD_NOISY + 1];
	double bit_error_rate;
	size_t size;
};

static int parse_damage(const struct arguments *args, struct bench *bench)
{
	const struct kfec_code_info *info = libkfec_info(bench->code);
	struct workload_config *config = &bench->config;
	int status;

	bench->soft = info->flags & KFEC_CODE_SOFT;
	if (args->value[OPT_LOSE] && !(info->flags & KFEC_CODE_CELLS))
		return cli_fail(CLI_USAGE, "%s has no cells to lose", info->codec);
	if (args->value[bench->soft ? OPT_ERRORS : OPT_EBN0])
		return cli_fail(CLI_USAGE, "this code's decoder reads %s",
				bench->soft ? "soft values: use --ebn0" : "symbols: use --errors");
	status = option_u32(args, OPT_LOSE, 0, info->parity_symbols, &config->lost);
	config->errors = (info->parity_symbols - config->lost) / 2;
	return status ?: option_u32(args, OPT_ERRORS, 0, config->errors, &config->errors) ?:
	       option_double(args, OPT_EBN0, -100, 100, &config->ebn0_db);
}

static int parse(const struct arguments *args, struct bench *bench)
{
	if (!args->value[OPT_CODE])
		return cli_fail(CLI_USAGE, "bench needs --code, such as --code rs-255-223");
	return option_u32(args, OPT_SIZE, 1, SIZE_LIMIT, &bench->config.size) ?:
	       option_double(args, OPT_SECONDS, 0, 3600, &bench->seconds) ?:
	       option_seed(args, &bench->config.seed) ?:
	       code_open(&bench->code, args->value[OPT_ENGINE], args->value[OPT_CODE]) ?:
	       parse_damage(args, bench);
}

static int measure(struct bench *bench, enum workload_kind kind)
{
	struct workload work;
	struct runner runner = {
		.name = libkfec_engine_name(bench->code),
		.work = &work,
		.run = race_run_libkfec,
		.state = bench->code,
	};
	int status;

	bench->config.kind = kind;
	status = workload_create(&work, libkfec_info(bench->code)->spec, &bench->config);
	/* The stream is not spread, so no kernel worker has a part in it. */
	status = status ?: race(&runner, 1, race_own_clock(), bench->seconds);
	if (!status && kind == WORKLOAD_NOISY)
		bench->bit_error_rate = (double)workload_bit_errors(&work, &work.expected) /
					workload_data_bits(&work);
	bench->mbit_per_s[kind] = race_mbit_per_s(&runner);
	bench->size = work.data.len;
	workload_destroy(&work);
	return status;
}

static int print_text(const struct bench *bench)
{
	printf("%s\n%s engine, %s, %zu bytes of data a call\n\n", libkfec_info(bench->code)->spec,
	       libkfec_engine_name(bench->code), libkfec_implementation(bench->code), bench->size);
	printf("%10.1f Mbit/s  encode\n", bench->mbit_per_s[WORKLOAD_ENCODE]);
	printf("%10.1f Mbit/s  decode, clean\n", bench->mbit_per_s[WORKLOAD_CLEAN]);
	printf("%10.1f Mbit/s  decode, ", bench->mbit_per_s[WORKLOAD_NOISY]);
	if (bench->soft)
		printf("Eb/N0 %g dB, leaving a bit error rate of %.2g\n", bench->config.ebn0_db,
		       bench->bit_error_rate);
	else if (bench->config.lost)
		printf("%u cells lost a block, %u errors a word\n", bench->config.lost,
		       bench->config.errors);
	else
		printf("%u errors a word\n", bench->config.errors);
	return CLI_OK;
}

static int print_json(const struct bench *bench)
{
	json_t *noise = bench->soft ? json_real(bench->config.ebn0_db) :
				      json_integer(bench->config.errors);

	return report_json(stdout, json_pack("{s:s s:s s:s s:I s:o s:i s:f s:{s:f s:f s:f}}",
					     "code", libkfec_info(bench->code)->spec,
					     "engine", libkfec_engine_name(bench->code),
					     "implementation", libkfec_implementation(bench->code),
					     "size", (json_int_t)bench->size,
					     bench->soft ? "ebn0_db" : "errors", noise,
					     "lost", bench->config.lost,
					     "bit_error_rate", bench->bit_error_rate,
					     "mbit_per_s",
					     "encode", bench->mbit_per_s[WORKLOAD_ENCODE],
					     "decode_clean", bench->mbit_per_s[WORKLOAD_CLEAN],
					     "decode_noisy", bench->mbit_per_s[WORKLOAD_NOISY]));
}

static int run(const struct arguments *args)
{
	struct bench bench = { .config = { .size = SIZE_DEFAULT, .ebn0_db = 4 }, .seconds = 0.5 };
	int status = parse(args, &bench);

	for (int kind = WORKLOAD_ENCODE; kind <= WORKLOAD_NOISY && !status; kind++)
		status = measure(&bench, kind);
	if (!status)
		status = args->value[OPT_JSON] ? print_json(&bench) : print_text(&bench);
	libkfec_close(bench.code);
	return status;
}

const struct command command_bench = {
	.name = "bench",
	.summary = "measure how fast a code encodes and decodes",
	.usage = "--code SPEC",
	.doc = "Measures encoding, clean decoding and decoding with errors, in Mbit/s of\n"
	       "data on one core, and checks every output.\vExamples:\n"
	       "  kfecsim bench --code rs-255-223\n"
	       "  KFEC_IMPLEMENTATION=scalar kfecsim bench --engine user --code conv:rate=3/4",
	.options = own_options,
	.run = run,
};
