/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* BPSK through a channel and a receiver's quantiser, at one Es/N0. */
#ifndef KFECSIM_BER_CHANNEL_H
#define KFECSIM_BER_CHANNEL_H

#include "noise.h"

#define BER_VALUES	256

enum ber_model { BER_AWGN, BER_RAYLEIGH, BER_BURST, BER_MODELS };
enum ber_input { BER_8_BIT, BER_3_BIT, BER_HARD, BER_LLR, BER_INPUTS };

extern const char *const ber_model_names[BER_MODELS];
extern const char *const ber_input_names[BER_INPUTS];

/**
 * struct ber_channel - a channel in use
 * @bursts: its configuration and random numbers, and the bursts of BER_BURST
 * @rng: for the soft values
 * @columns: an alias table of the soft value that a 1 becomes
 * @columns.limit: draws of 24 bits below this give the first value
 * @columns.value: the column's own value, and its alias
 */
struct ber_channel {
	struct noise bursts;
	struct rng rng;
	struct {
		uint32_t limit;
		int8_t value[2];
	} columns[BER_VALUES];
};

/* Of @config it uses the seed, symbol size, Es/N0 and, for BER_BURST, burst and gap. */
void ber_channel_init(struct ber_channel *channel, enum ber_model model, enum ber_input input,
		      const struct noise_config *config);

/* Writes a soft value for each bit of @count symbols, which bursts may change. */
void ber_channel_send(struct ber_channel *channel, uint8_t *symbols, size_t count, int8_t *soft);

/* Turns those values back into symbols, by their signs. */
void ber_channel_slice(const struct ber_channel *channel, const int8_t *soft, size_t count,
		       uint8_t *symbols);

#endif /* KFECSIM_BER_CHANNEL_H */
