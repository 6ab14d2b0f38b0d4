/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The jobs that are timed both in user space and in the kernel. */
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

#endif /* KFEC_BENCH_JOBS_H */
