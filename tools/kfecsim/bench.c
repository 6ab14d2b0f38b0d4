// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecsim bench: the speed of one code on one engine. */

#include "arguments.h"
#include "cli.h"
#include "code.h"
#include "commands.h"
#include "race.h"
#include "report.h"

#define SIZE_DEFAULT	(256 << 10)
#define SIZE_LIMIT	(1 << 30)

static const char help[] =
"usage: kfecsim bench --code SPEC [OPTION...]\n"
"\n"
"Measures encoding, clean decoding and decoding with errors, in Mbit/s of data\n"
"on one core, and checks every output.\n"
"\n"
"  --engine kernel|user   where the code runs (also KFEC_ENGINE; default kernel)\n"
"  --size BYTES           data in a call, rounded up to whole frames (default 262144)\n"
"  --errors N             wrong symbols in each word (default: all it can repair)\n"
"  --lose N               cells lost from each block, for a code of cells (default 0)\n"
"  --ebn0 DB              noise for a decoder of soft values (default 4)\n"
"  --seconds S            time for each measurement, roughly (default 0.5)\n"
"  --seed N               of the data and the noise (default 1)\n"
"  --json                 the results as one JSON object\n"
"\n"
"examples:\n"
"  kfecsim bench --code rs-255-223\n"
"  KFEC_IMPLEMENTATION=scalar kfecsim bench --engine user --code conv:rate=3/4\n";

enum option_index {
	OPT_CODE, OPT_ENGINE, OPT_SIZE, OPT_ERRORS, OPT_EBN0, OPT_SECONDS, OPT_SEED, OPT_JSON,
	OPT_LOSE, OPT_HELP, OPT_COUNT
};

static const struct option long_options[OPT_COUNT + 1] = {
	[OPT_CODE] = { "code", required_argument },
	[OPT_ENGINE] = { "engine", required_argument },
	[OPT_SIZE] = { "size", required_argument },
	[OPT_ERRORS] = { "errors", required_argument },
	[OPT_LOSE] = { "lose", required_argument },
	[OPT_EBN0] = { "ebn0", required_argument },
	[OPT_SECONDS] = { "seconds", required_argument },
	[OPT_SEED] = { "seed", required_argument },
	[OPT_JSON] = { "json", no_argument },
	[OPT_HELP] = { "help", no_argument },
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

static int parse_loss(const char *text, struct bench *bench)
{
	const struct kfec_code_info *info = libkfec_info(bench->code);
	uint64_t lost = 0;
	int status;

	if (!text)
		return CLI_OK;
	if (!(info->flags & KFEC_CODE_CELLS))
		return cli_fail(CLI_USAGE, "%s has no cells to lose", info->codec);
	status = cli_parse_u64("--lose", text, 0, info->parity_symbols, &lost);
	bench->config.lost = lost;
	return status;
}

static int parse_noise(const char *const *given, struct bench *bench)
{
	uint64_t errors = (libkfec_info(bench->code)->parity_symbols - bench->config.lost) / 2;
	int status = CLI_OK;

	bench->soft = libkfec_info(bench->code)->flags & KFEC_CODE_SOFT;
	if (given[bench->soft ? OPT_ERRORS : OPT_EBN0])
		return cli_fail(CLI_USAGE, "this code's decoder reads %s",
				bench->soft ? "soft values: use --ebn0" : "symbols: use --errors");
	bench->config.ebn0_db = 4;
	if (given[OPT_EBN0])
		status = cli_parse_double("--ebn0", given[OPT_EBN0], -100, 100,
					  &bench->config.ebn0_db);
	if (given[OPT_ERRORS])
		status = cli_parse_u64("--errors", given[OPT_ERRORS], 0, errors, &errors);
	bench->config.errors = errors;
	return status;
}

static int parse(const char *const *given, struct bench *bench)
{
	uint64_t size = SIZE_DEFAULT;
	int status = CLI_OK;

	if (!given[OPT_CODE])
		return cli_fail(CLI_USAGE, "bench needs --code, such as --code rs-255-223");
	bench->seconds = 0.5;
	bench->config.seed = 1;
	if (given[OPT_SIZE])
		status = cli_parse_u64("--size", given[OPT_SIZE], 1, SIZE_LIMIT, &size);
	if (!status && given[OPT_SECONDS])
		status = cli_parse_double("--seconds", given[OPT_SECONDS], 0, 3600,
					  &bench->seconds);
	if (!status && given[OPT_SEED])
		status = cli_parse_u64("--seed", given[OPT_SEED], 0, INT64_MAX,
				       &bench->config.seed);
	bench->config.size = size;
	status = status ?: code_open(&bench->code, given[OPT_ENGINE], given[OPT_CODE]);
	return status ?: parse_loss(given[OPT_LOSE], bench) ?: parse_noise(given, bench);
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
	status = status ?: race(&runner, 1, CLOCK_MONOTONIC, bench->seconds);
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

int bench_main(int argc, char **argv)
{
	const char *given[OPT_COUNT] = {};
	struct bench bench = {};
	int status, kind;

	status = arguments_collect(argc, argv, long_options, given, 0);
	if (status)
		return status;
	if (given[OPT_HELP]) {
		fputs(help, stdout);
		return CLI_OK;
	}
	status = parse(given, &bench);
	for (kind = WORKLOAD_ENCODE; kind <= WORKLOAD_NOISY && !status; kind++)
		status = measure(&bench, kind);
	if (!status)
		status = given[OPT_JSON] ? print_json(&bench) : print_text(&bench);
	libkfec_close(bench.code);
	return status;
}
