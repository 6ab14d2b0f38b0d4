/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* kfec beside its peers. Throughout, an int result is an exit status. */
#ifndef KFEC_BENCH_H
#define KFEC_BENCH_H

#include "module/abi.h"
#include "cli.h"
#include "race.h"

#define PEERS_MAX	2

/**
 * struct contender - a library that can do a workload's job
 * @open: fills in a runner for @work, with whatever is not to be timed
 * @close: frees the runner's state
 */
struct contender {
	int (*open)(struct runner *runner, const struct workload *work);
	void (*close)(void *state);
};

extern const struct contender kfec_user, kfec_berlekamp, kfec_kernel, kfec_kernel_word, kfec_ioctl;
extern const struct contender libfec_rs, libfec_cells, rslib;
extern const struct contender libfec_viterbi, libfec_viterbi_k9, osmocom_viterbi_k5, volk_viterbi;

/**
 * struct speed_row - one race
 * @title: NULL ends a table
 * @spec: the code
 * @config: the job
 * @peers: each with the least ratio that kfec aims for, or 0 for no aim; and
 *	a higher one, or 0, for CPUs with AVX-512 and GFNI
 */
struct speed_row {
	const char *title;
	const char *spec;
	struct workload_config config;
	struct speed_peer {
		const struct contender *contender;
		double target;
		double best_target;
	} peers[PEERS_MAX];
};

int speed_table(const struct speed_row *rows, const struct contender *ours, clockid_t clock);
/* One row of it. @rate receives that of @ours. */
int speed_row(const struct speed_row *row, const struct contender *ours, clockid_t clock,
	      double *rate);

/* A block of AAL1's long interleaver. A cell is a header byte and a byte of each row. */
#define AAL1_ROWS	47UL
#define AAL1_CELLS	128
#define AAL1_DATA	124
#define AAL1_CELL_BYTES	(1 + AAL1_ROWS)

int cells_table(const struct contender *ours, clockid_t clock);

/*
 * Prints a row for table.awk. The target, unless 0, is for the ratio of @ours to
 * @theirs, and @relation is ">=" or "<=".
 */
void print_row(const char *title, double ours, const char *peer, double theirs,
	       const char *relation, double target);

/* The parameters of a Reed-Solomon workload. */
struct kfec_bench_rs rs_parameters(const struct workload *work);

/* The frames of a workload with two generators, depunctured and in the peers' own input format. */
struct viterbi_frames {
	uint8_t *symbols;	/* 0 is a sure 0 and 255 a sure 1 */
	size_t count;
	size_t stride;		/* symbols from one frame to the next */
	size_t data_bytes;	/* in each */
	size_t steps;		/* in each, with the tail */
};

#define VITERBI_TAIL	6
/* The generators 171 and 133, with the newest bit lowest. */
#define VITERBI_POLYS	{ 0x4f, 0x6d }

int viterbi_frames_create(struct viterbi_frames *frames, const struct workload *work);

int topic_clock(void);
int topic_rs(void);
int topic_erasures(void);
int topic_direct(void);
int topic_cells(void);
int topic_viterbi(void);
int topic_chains(void);
int topic_ber(void);
int topic_survivors(void);
int topic_kernel(void);
int topic_scalar(void);
int topic_pipeline(void);

#endif /* KFEC_BENCH_H */
