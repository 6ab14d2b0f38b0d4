// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <math.h>

#include "noise.h"

double noise_esn0_db(double ebn0_db, double rate)
{
	return ebn0_db + 10 * log10(rate);
}

void noise_init(struct noise *noise, const struct noise_config *config)
{
	*noise = (struct noise) { .config = *config };
	rng_seed(&noise->rng, config->seed);
}

static void count_symbol(struct noise *noise, unsigned int flipped)
{
	noise->counts.symbols++;
	if (!flipped)
		return;
	noise->counts.symbol_errors++;
	noise->counts.bit_errors += __builtin_popcount(flipped);
}

/* Rounding to 0 would mean "unknown", and lose a sign that the receiver knows. */
static int8_t quantise(double level)
{
	double size = fabs(level) * NOISE_AMPLITUDE + 0.5;
	int value = size > INT8_MAX ? INT8_MAX : (int)size;

	value += !value;
	return (int8_t)(value * (2 * (level > 0) - 1));
}

void noise_modulate(struct noise *noise, const uint8_t *symbols, size_t count, int8_t *soft)
{
	double sigma = sqrt(0.5 * pow(10, -noise->config.esn0_db / 10));
	unsigned int size = noise_symbol_bytes(&noise->config), i;

	for (; count; count--, symbols += size) {
		unsigned int sent = size == 2 ? symbols[0] | symbols[1] << 8 : symbols[0];
		unsigned int flipped = 0;

		for (i = noise->config.symbol_bits; i--; soft++) {
			unsigned int bit = sent >> i & 1;

			*soft = quantise(2.0 * bit - 1 + sigma * rng_gaussian(&noise->rng));
			flipped |= (bit ^ (*soft > 0)) << i;
		}
		count_symbol(noise, flipped);
	}
}

static void flip(struct noise *noise, uint8_t *symbols, size_t index, unsigned int bits)
{
	if (noise_symbol_bytes(&noise->config) == 2) {
		symbols[2 * index] ^= bits & 0xff;
		symbols[2 * index + 1] ^= bits >> 8;
	} else {
		symbols[index] ^= bits;
	}
	count_symbol(noise, bits);
}

static unsigned int symbol_error(struct noise *noise)
{
	return 1 + rng_below(&noise->rng, (1U << noise->config.symbol_bits) - 1);
}

static unsigned int bit_errors(struct noise *noise)
{
	unsigned int bits = 0, i;

	for (i = 0; i < noise->config.symbol_bits; i++)
		bits = bits << 1 | (rng_uniform(&noise->rng) < noise->config.probability);
	return bits;
}

static unsigned int burst_error(struct noise *noise)
{
	if (!noise->burst_left) {
		if (rng_uniform(&noise->rng) * (noise->config.gap + 1) >= 1)
			return 0;
		noise->burst_left = noise->config.burst;
	}
	noise->burst_left--;
	return symbol_error(noise);
}

/* Selection sampling: every set of positions is as likely as any other. */
static void damage_blocks(struct noise *noise, uint8_t *symbols, size_t count)
{
	uint32_t left = 0, wanted = 0;
	size_t i;

	for (i = 0; i < count; i++, left--) {
		bool hit;

		if (!left) {
			left = count - i < noise->config.block ? count - i : noise->config.block;
			wanted = noise->config.errors;
		}
		hit = rng_below(&noise->rng, left) < wanted;
		wanted -= hit;
		flip(noise, symbols, i, hit ? symbol_error(noise) : 0);
	}
}

void noise_damage(struct noise *noise, uint8_t *symbols, size_t count)
{
	size_t i;

	if (noise->config.model == NOISE_ERRORS) {
		damage_blocks(noise, symbols, count);
		return;
	}
	for (i = 0; i < count; i++)
		flip(noise, symbols, i,
		     noise->config.model == NOISE_BSC ? bit_errors(noise) : burst_error(noise));
}
