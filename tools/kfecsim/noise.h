/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Channel models. The damage depends on the seed and the offset alone, not on
 * how a stream is cut into calls.
 */
#ifndef KFECSIM_NOISE_H
#define KFECSIM_NOISE_H

#include <stddef.h>

#include "random.h"

/* The soft value of a 1 with no noise on it, which is 1.0 in the f32 format. */
#define NOISE_AMPLITUDE	32

enum noise_model {
	NOISE_AWGN,
	NOISE_BSC,
	NOISE_ERRORS,
	NOISE_BURST,
};

/**
 * struct noise_config - a channel
 * @model: which of the other fields apply
 * @seed: of its random numbers
 * @symbol_bits: 1 to 16. A symbol takes one byte up to 8 bits, else two.
 * @esn0_db: NOISE_AWGN: energy of a coded bit over the noise density
 * @probability: NOISE_BSC: that a bit is flipped
 * @errors: NOISE_ERRORS: wrong symbols in each block
 * @block: NOISE_ERRORS: symbols in a block
 * @burst: NOISE_BURST: wrong symbols in a row
 * @gap: NOISE_BURST: mean number of good symbols between bursts
 */
struct noise_config {
	enum noise_model model;
	uint64_t seed;
	unsigned int symbol_bits;
	double esn0_db;
	double probability;
	uint32_t errors;
	uint32_t block;
	uint32_t burst;
	double gap;
};

/* Errors are those of hard decisions. */
struct noise_counts {
	uint64_t symbols;
	uint64_t symbol_errors;
	uint64_t bit_errors;
};

struct noise {
	struct noise_config config;
	struct noise_counts counts;
	struct rng rng;
	uint32_t burst_left;
};

static inline unsigned int noise_symbol_bytes(const struct noise_config *config)
{
	return config->symbol_bits > 8 ? 2 : 1;
}

/* What an Eb/N0 leaves for each coded bit at that code rate. */
double noise_esn0_db(double ebn0_db, double rate);

void noise_init(struct noise *noise, const struct noise_config *config);

/* NOISE_AWGN: writes a soft value, never 0, for each bit of @count symbols. */
void noise_modulate(struct noise *noise, const uint8_t *symbols, size_t count, int8_t *soft);

/*
 * The other models, in place. NOISE_ERRORS takes whole blocks, and treats what
 * remains as a short one.
 */
void noise_damage(struct noise *noise, uint8_t *symbols, size_t count);

#endif /* KFECSIM_NOISE_H */
