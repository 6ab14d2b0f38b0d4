/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Seeded input to time a code on, and the output that it must give. */
#ifndef KFECSIM_WORKLOAD_H
#define KFECSIM_WORKLOAD_H

#include "libkfec.h"

enum workload_kind {
	WORKLOAD_ENCODE,
	WORKLOAD_CLEAN,
	WORKLOAD_NOISY,
};

/**
 * struct workload_config - what to prepare
 * @kind: the job
 * @size: bytes of data, rounded up to whole frames
 * @seed: of the data and the noise
 * @errors: WORKLOAD_NOISY, for a decoder of symbols: wrong ones in each word
 * @lost: WORKLOAD_NOISY, for a code of cells: cells lost from each block but the first
 * @ebn0_db: WORKLOAD_NOISY, for a decoder of soft values: Gaussian noise
 */
struct workload_config {
	enum workload_kind kind;
	uint32_t size;
	uint64_t seed;
	unsigned int errors;
	unsigned int lost;
	double ebn0_db;
};

struct buffer {
	uint8_t *bytes;
	size_t len;
};

/**
 * struct workload - one whole stream
 * @info: its code
 * @direction: of the job
 * @data: what is sent
 * @in: the job's input
 * @expected: what the user engine makes of @in. When decoding that is @data,
 *	save for errors that remain after Gaussian noise.
 * @out: room for the job's output, as long as @expected
 */
struct workload {
	struct kfec_code_info info;
	enum kfec_direction direction;
	struct buffer data, in, expected, out;
};

/* Those that give an int give an exit status. Destroy a workload even if it failed. */
int workload_create(struct workload *work, const char *spec, const struct workload_config *config);
void workload_destroy(struct workload *work);

/* Does the job once on @code, into &workload.out. */
int workload_run(struct workload *work, struct libkfec *code);
/* Checks &workload.out and spoils it for the next run. @who is for the message. */
int workload_verify(struct workload *work, const char *who);

double workload_data_bits(const struct workload *work);
/* How many bits of the data are wrong in @decoded. */
uint64_t workload_bit_errors(const struct workload *work, const struct buffer *decoded);

#endif /* KFECSIM_WORKLOAD_H */
