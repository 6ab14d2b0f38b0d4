// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Why the defaults are what they are: direct beside Berlekamp, tables beside a normal basis. */
#include <string.h>

#include "arithmetic.h"
#include "bench.h"
#include "jobs.h"
#include "noise.h"

#define ELEMENTS	4096UL

static const struct speed_row rows[] = {
	{ "RS(128,124) decode, 1 error", "rs:n=128,k=124,poly=0x187,fcr=1",
	  RS_JOB(WORKLOAD_NOISY, 1), { { &kfec_berlekamp, 1 } } },
	{ "RS(128,124) decode, 2 errors", "rs:n=128,k=124,poly=0x187,fcr=1",
	  RS_JOB(WORKLOAD_NOISY, 2), { { &kfec_berlekamp, 1 } } },
	{ "RS(15,11), m=4, 2 errors", "rs:n=15,k=11,poly=0x13",
	  RS_JOB(WORKLOAD_NOISY, 2), { { &kfec_berlekamp, 1 } } },
	{ "RS(128,124), m=16, 2 errors", "rs:n=128,k=124,poly=0x1100b",
	  RS_JOB(WORKLOAD_NOISY, 2), { { &kfec_berlekamp, 1 } } },
	{}
};

/* Each kind has the same elements in its own basis. */
struct kind {
	const struct field *field;
	field_job *job;
	bool normal;
	uint8_t in[2 * ELEMENTS];
};

static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
	return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Changing basis is not timed, which favours the normal one. */
static int run_kind(struct workload *work, void *state, unsigned int repeats, double *seconds)
{
	const struct kind *kind = state;
	double start = now();

	while (repeats--)
		kind->job(kind->field, kind->in, work->out.bytes, ELEMENTS);
	*seconds = now() - start;
	if (kind->normal)
		field_convert(kind->field, work->out.bytes, ELEMENTS, false);
	return CLI_OK;
}

static int arithmetic_row(const struct field *field, const char *title, field_job *by_tables,
			  field_job *in_normal_basis)
{
	struct kind tables = { .field = field, .job = by_tables };
	struct kind normal = { .field = field, .job = in_normal_basis, .normal = true };
	uint8_t expected[ELEMENTS], out[ELEMENTS];
	struct workload work = {
		.info = { .spec = "GF(256)", .symbol_bits = 8, .symbol_bytes = 1 },
		.data.len = ELEMENTS,
		.expected = { expected, ELEMENTS },
		.out = { out, ELEMENTS },
	};
	struct runner runners[] = {
		{ "tables", .run_timed = run_kind, .state = &tables },
		{ "normal basis", .run_timed = run_kind, .state = &normal },
	};
	struct rng rng;
	int status;

	rng_seed(&rng, 1);
	for (size_t i = 0; i < sizeof(tables.in); i++)
		tables.in[i] = 1 + rng_below(&rng, UINT8_MAX);
	memcpy(normal.in, tables.in, sizeof(normal.in));
	field_convert(field, normal.in, sizeof(normal.in), true);
	by_tables(field, tables.in, expected, ELEMENTS);

	status = race(&work, runners, ARRAY_SIZE(runners), CLOCK_THREAD_CPUTIME_ID, 1);
	if (!status)
		print_row(title, runners[0].mbit_per_s, runners[1].name, runners[1].mbit_per_s,
			  ">=", 1);
	return status;
}

int topic_direct(void)
{
	struct field *field = field_create();
	int status;

	if (!field)
		return cli_fail(CLI_SYSTEM, "out of memory");
	status = speed_table(rows, &kfec_user, CLOCK_THREAD_CPUTIME_ID);
	status = status ?: arithmetic_row(field, "GF(256) multiply", field_table_multiply,
					  field_normal_multiply);
	status = status ?: arithmetic_row(field, "GF(256) divide", field_table_divide,
					  field_normal_divide);
	field_destroy(field);
	return status;
}
