/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The jobs that are timed in more than one topic. */
#ifndef KFEC_BENCH_JOBS_H
#define KFEC_BENCH_JOBS_H

/* Too many words for a branch predictor to learn, and few enough for the L2 cache. */
#define RS_JOB(job, count)	{ .kind = (job), .size = 512 * 223UL, .errors = (count) }

#define RS_ENCODE	"RS(255,223) encode", "rs-255-223", RS_JOB(WORKLOAD_ENCODE, 0)
#define RS_CLEAN	"RS(255,223) decode, clean", "rs-255-223", RS_JOB(WORKLOAD_CLEAN, 0)
#define RS_ERRORS	"RS(255,223) decode, 16 errors", "rs-255-223", RS_JOB(WORKLOAD_NOISY, 16)

#define RS_DVB		"RS(204,188) decode, 8 errors", "rs-204-188", RS_JOB(WORKLOAD_NOISY, 8)
#define RS_SHORT	"RS(31,25) decode, 3 errors", "rs-31-25", RS_JOB(WORKLOAD_NOISY, 3)

/* One bit in 80 arrives wrong, yet every decoder must give the same bytes. */
#define VITERBI_JOB	{ .kind = WORKLOAD_NOISY, .size = 32 << 10, .ebn0_db = 7 }

#define VITERBI_FRAMES	"Viterbi K=7 1/2, 8192-bit frames", "conv:len=1024", VITERBI_JOB
#define VITERBI_STREAM	"Viterbi K=7 1/2, one stream", "conv", VITERBI_JOB

#define K9_SPEC		"conv:k=9,g=753/561"
#define K9_FRAMES	"Viterbi K=9 1/2, 8192-bit frames", K9_SPEC ",len=1024", VITERBI_JOB

#define CHAIN_JOB	{ .kind = WORKLOAD_NOISY, .size = 256 << 10, .ebn0_db = 6 }

/* Too many patterns for a branch predictor to learn, and few enough for the caches. */
#define CELL_JOB(job, cells, bytes)	{ .kind = (job), .size = 64 * AAL1_ROWS * AAL1_DATA, \
					  .lost = (cells), .errors = (bytes) }

#define AAL1_LOST	"AAL1, 4 cells lost a block", "aal1", CELL_JOB(WORKLOAD_NOISY, 4, 0)
#define AAL1_ERRORS	"AAL1, 2 errors a row", "aal1", CELL_JOB(WORKLOAD_NOISY, 0, 2)

#endif /* KFEC_BENCH_JOBS_H */
