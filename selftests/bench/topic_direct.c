// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Why the defaults are what they are: direct beside Berlekamp, tables beside a normal basis. */
#include <stdlib.h>

#include "gf/normal.h"

#include "bench.h"
#include "jobs.h"
#include "random.h"

#define ATM	"rs:n=128,k=124,poly=0x187,fcr=1,decoder="
#define NARROW	"rs:n=15,k=11,poly=0x13,decoder="
#define WIDE	"rs:n=128,k=124,poly=0x1100b,decoder="

static const struct speed_row rows[] = {
	{ "RS(128,124) decode, 1 error", ATM "direct", RS_JOB(WORKLOAD_NOISY, 1),
	  { user_engine }, "berlekamp", ATM "berlekamp" },
	{ "RS(128,124) decode, 2 errors", ATM "direct", RS_JOB(WORKLOAD_NOISY, 2),
	  { user_engine }, "berlekamp", ATM "berlekamp" },
	{ "RS(15,11), m=4, 2 errors", NARROW "direct", RS_JOB(WORKLOAD_NOISY, 2),
	  { user_engine }, "berlekamp", NARROW "berlekamp" },
	{ "RS(128,124), m=16, 2 errors", WIDE "direct", RS_JOB(WORKLOAD_NOISY, 2),
	  { user_engine }, "berlekamp", WIDE "berlekamp" },
	{}
};

/* Of all this field's normal bases, that of alpha^19 has the fewest product terms. */
#define POLY		0x187
#define DELTA_LOG	19
#define ELEMENTS	4096

static struct kfec_gf gf;
static struct kfec_gf_normal basis;

/* The results are @a times or over @b. */
static struct operands {
	u8 a[ELEMENTS], b[ELEMENTS], result[ELEMENTS];
} tables, normal;

static int table_multiply(struct workload *work, void *state)
{
	for (size_t i = 0; i < ELEMENTS; i++)
		tables.result[i] = kfec_gf_mul(&gf, tables.a[i], tables.b[i]);
	return CLI_OK;
}

static int table_divide(struct workload *work, void *state)
{
	for (size_t i = 0; i < ELEMENTS; i++)
		tables.result[i] = kfec_gf_div(&gf, tables.a[i], tables.b[i]);
	return CLI_OK;
}

static int normal_multiply(struct workload *work, void *state)
{
	for (size_t i = 0; i < ELEMENTS; i++)
		normal.result[i] = kfec_gf_normal_mul(&basis, normal.a[i], normal.b[i]);
	return CLI_OK;
}

static int normal_divide(struct workload *work, void *state)
{
	for (size_t i = 0; i < ELEMENTS; i++)
		normal.result[i] = kfec_gf_normal_mul(&basis, normal.a[i],
						      kfec_gf_normal_invert(&basis, normal.b[i]));
	return CLI_OK;
}

static void arithmetic_row(const char *title, typeof(table_divide) by_tables,
			   typeof(table_divide) in_normal_basis)
{
	struct runner runners[] = { { .run = by_tables }, { .run = in_normal_basis } };
	const double mbit = 8 * ELEMENTS / 1e6;

	bench_race(runners, ARRAY_SIZE(runners));
	for (size_t i = 0; i < ELEMENTS; i++)
		if (kfec_gf_from_normal(&basis, normal.result[i]) != tables.result[i])
			exit(cli_fail(CLI_DAMAGED, "%s: the two results differ", title));
	print_row(title, mbit / runners[0].seconds, "normal basis", mbit / runners[1].seconds);
}

void topic_direct(void)
{
	struct rng rng;

	speed_table(rows, user_engine);

	if (kfec_gf_init(&gf, POLY, KFEC_GF_CONVENTIONAL) ||
	    kfec_gf_normal_init(&basis, &gf, DELTA_LOG))
		exit(cli_fail(CLI_SYSTEM, "cannot set up GF(256)"));
	/* Changing basis is not timed, which favours the normal one. */
	rng_seed(&rng, 1);
	for (size_t i = 0; i < ELEMENTS; i++) {
		tables.a[i] = 1 + rng_below(&rng, U8_MAX);
		tables.b[i] = 1 + rng_below(&rng, U8_MAX);
		normal.a[i] = kfec_gf_to_normal(&basis, tables.a[i]);
		normal.b[i] = kfec_gf_to_normal(&basis, tables.b[i]);
	}
	arithmetic_row("GF(256) multiply", table_multiply, normal_multiply);
	arithmetic_row("GF(256) divide", table_divide, normal_divide);
	kfec_gf_cleanup(&gf);
}
