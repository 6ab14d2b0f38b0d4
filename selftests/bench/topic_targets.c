// SPDX-License-Identifier: GPL-2.0 OR MIT
/* One list of jobs: beside an earlier release, beside narrower vectors, and in the kernel. */
#include <stdio.h>

#include "bench.h"
#include "jobs.h"

#define WIDE_JOB(job, k, count)	{ .kind = (job), .size = 128 * 2UL * (k), .errors = (count) }
#define RS_544			"rs:n=544,k=514,poly=0x409"
#define RS_1023			"rs:n=1023,k=991,poly=0x409"

static const struct speed_row main_rows[] = {
	{ RS_ENCODE },
	{ RS_CLEAN },
	{ RS_ERRORS },
	{ VITERBI_FRAMES },
	{ VITERBI_STREAM },
	{}
};

static const struct speed_row other_rows[] = {
	{ "Viterbi K=7 3/4, 8192-bit frames", "conv:rate=3/4,len=1024", VITERBI_JOB },
	{ "Viterbi K=7 3/4, one stream", "conv:rate=3/4", VITERBI_JOB },
	{ K9_FRAMES },
	{ "Viterbi K=9 1/2, one stream", K9_SPEC, VITERBI_JOB },
	{ "CCSDS 1/2, depth 4, locked", "ccsds:depth=4", CHAIN_JOB },
	{ "DVB-S 1/2, locked", "dvb-s", CHAIN_JOB },
	{ "DVB-S 3/4, locked", "dvb-s:rate=3/4", CHAIN_JOB },
	{ "RS(544,514) encode", RS_544, WIDE_JOB(WORKLOAD_ENCODE, 514, 0) },
	{ "RS(544,514) decode, clean", RS_544, WIDE_JOB(WORKLOAD_CLEAN, 514, 0) },
	{ "RS(544,514) decode, 15 errors", RS_544, WIDE_JOB(WORKLOAD_NOISY, 514, 15) },
	{ "RS(1023,991) encode", RS_1023, WIDE_JOB(WORKLOAD_ENCODE, 991, 0) },
	{ "RS(1023,991) decode, clean", RS_1023, WIDE_JOB(WORKLOAD_CLEAN, 991, 0) },
	{ "RS(1023,991) decode, 16 errors", RS_1023, WIDE_JOB(WORKLOAD_NOISY, 991, 16) },
	{ "RS(204,188) encode", "rs-204-188", RS_JOB(WORKLOAD_ENCODE, 0) },
	{ "RS(204,188) decode, clean", "rs-204-188", RS_JOB(WORKLOAD_CLEAN, 0) },
	{ RS_DVB },
	{ "RS(31,25) encode", "rs-31-25", RS_JOB(WORKLOAD_ENCODE, 0) },
	{ "RS(31,25) decode, clean", "rs-31-25", RS_JOB(WORKLOAD_CLEAN, 0) },
	{ RS_SHORT },
	{ "AAL1 encode", "aal1", CELL_JOB(WORKLOAD_ENCODE, 0, 0) },
	{ "AAL1, clean", "aal1", CELL_JOB(WORKLOAD_CLEAN, 0, 0) },
	{ AAL1_LOST },
	{ AAL1_ERRORS },
	{}
};

/* The module times single words only for decoding. */
static const struct speed_row word_rows[] = {
	{ "one word a call, encode", "rs-255-223", RS_JOB(WORKLOAD_ENCODE, 0) },
	{ "one word a call, clean", "rs-255-223", RS_JOB(WORKLOAD_CLEAN, 0) },
	{ "one word a call, 16 errors", "rs-255-223", RS_JOB(WORKLOAD_NOISY, 16) },
	{}
};

static void beside(const struct speed_row *rows, contender *ours, contender *peer)
{
	for (; rows->title; rows++) {
		struct speed_row table[2] = { *rows };

		table->peers[0] = peer;
		speed_table(table, ours);
	}
}

void topic_release(void)
{
	beside(main_rows, user_engine, release_stream);
	beside(other_rows, user_engine, release_stream);
	beside(word_rows, user_word, release_word);
}

void topic_vectors(void)
{
	if (has_narrower_vectors())
		beside(main_rows, user_engine, narrower_vectors);
	else
		puts("# skipped: this implementation has no 512-bit vectors");
}

void topic_share(void)
{
	beside(main_rows, module_stream, user_engine);
	beside(other_rows, module_stream, user_engine);
	beside(word_rows + 1, module_word, user_word);
}
