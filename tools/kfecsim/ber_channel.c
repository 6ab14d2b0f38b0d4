// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A quantised value has at most 254 outcomes, whose probabilities follow from
 * the channel's distribution. Walker's alias method then draws one from 32
 * random bits and one look-up, with no Gaussian ever computed.
 */
#include <math.h>

#include "ber_channel.h"

#define DRAW_BITS	24
#define DRAW_RANGE	(1U << DRAW_BITS)
/* Three steps to the signal's amplitude suit the noise at which codes work. */
#define STEP_3_BIT	(1.0 / 3)
#define UNIT_3_BIT	(NOISE_AMPLITUDE / 4)
#define LLR_SCALE	8

const char *const ber_model_names[BER_MODELS] = { "awgn", "rayleigh", "burst" };
const char *const ber_input_names[BER_INPUTS] = { "8-bit", "3-bit", "hard", "llr" };

/*
 * The chance that a 1 is received below @level. A receiver that knows the fade
 * h weighs its sample by it, and h (h + n) has an asymmetric Laplace
 * distribution. On either channel ln(P1/P0) is 2 x level / variance.
 */
static double chance_below(enum ber_model model, double variance, double level)
{
	double root = sqrt(1 + 2 * variance), wrong = (1 - 1 / root) / 2;

	if (model != BER_RAYLEIGH)
		return erfc((1 - level) / sqrt(2 * variance)) / 2;
	if (level < 0)
		return wrong * exp(level * (root + 1) / variance);
	return 1 - (1 - wrong) * exp(-level * (root - 1) / variance);
}

/* The least level that gives a value of @size or more, for sizes from 1 up. */
static double threshold(enum ber_input input, double variance, int size)
{
	int steps = (size + UNIT_3_BIT - 1) / (2 * UNIT_3_BIT);

	if (size > INT8_MAX)
		return INFINITY;
	if (input == BER_HARD)
		return size <= NOISE_AMPLITUDE ? 0 : INFINITY;
	if (input == BER_3_BIT)
		return steps < 4 ? steps * STEP_3_BIT : INFINITY;
	/* As in noise_modulate(), nothing is rounded to 0. */
	if (size == 1)
		return 0;
	return (size - 0.5) * (input == BER_LLR ? variance / (2 * LLR_SCALE) :
						  1.0 / NOISE_AMPLITUDE);
}

/* Shares 2^32 among the values, from -128 up. */
static void weigh(int64_t *weights, enum ber_model model, enum ber_input input, double variance)
{
	int64_t below = 0;

	for (int value = INT8_MIN; value <= INT8_MAX; value++) {
		double top = value < 0 ? -threshold(input, variance, -value) :
					 threshold(input, variance, value + 1);
		int64_t up_to = llround(ldexp(chance_below(model, variance, top), 32));

		weights[value - INT8_MIN] = up_to - below;
		below = up_to;
	}
}

/* Tops each light column up from a heavy one, which may become light in turn. */
static void fill_columns(struct ber_channel *channel, int64_t *weights)
{
	int light[BER_VALUES], n_light = 0, heavy = 0, i;

	for (i = 0; i < BER_VALUES; i++) {
		channel->columns[i].limit = DRAW_RANGE;
		channel->columns[i].value[0] = (int8_t)(i + INT8_MIN);
		if (weights[i] < DRAW_RANGE)
			light[n_light++] = i;
	}
	while (n_light) {
		i = light[--n_light];
		while (heavy < BER_VALUES - 1 && weights[heavy] <= DRAW_RANGE)
			heavy++;
		channel->columns[i].limit = weights[i];
		channel->columns[i].value[1] = (int8_t)(heavy + INT8_MIN);
		weights[heavy] -= DRAW_RANGE - weights[i];
		if (weights[heavy] < DRAW_RANGE)
			light[n_light++] = heavy;
	}
}

void ber_channel_init(struct ber_channel *channel, enum ber_model model, enum ber_input input,
		      const struct noise_config *config)
{
	int64_t weights[BER_VALUES];

	*channel = (struct ber_channel) {};
	noise_init(&channel->bursts, config);
	channel->bursts.config.model = model == BER_BURST ? NOISE_BURST : NOISE_AWGN;
	rng_seed(&channel->rng, rng_u64(&channel->bursts.rng));
	weigh(weights, model, input, 0.5 * pow(10, -config->esn0_db / 10));
	fill_columns(channel, weights);
}

static int8_t receive(const struct ber_channel *channel, unsigned int bit, uint32_t draw)
{
	unsigned int column = draw >> DRAW_BITS;
	bool alias = draw % DRAW_RANGE >= channel->columns[column].limit;

	return (int8_t)(channel->columns[column].value[alias] * (2 * (int)(bit & 1) - 1));
}

void ber_channel_send(struct ber_channel *channel, uint8_t *symbols, size_t count, int8_t *soft)
{
	const struct noise_config *config = &channel->bursts.config;
	unsigned int size = noise_symbol_bytes(config), bits = config->symbol_bits;

	if (config->model == NOISE_BURST)
		noise_damage(&channel->bursts, symbols, count);
	for (; count; count--, symbols += size) {
		unsigned int sent = size == 2 ? symbols[0] | symbols[1] << 8 : symbols[0], i;

		for (i = bits; i >= 2; i -= 2) {
			uint64_t draws = rng_u64(&channel->rng);

			*soft++ = receive(channel, sent >> (i - 1), draws >> 32);
			*soft++ = receive(channel, sent >> (i - 2), draws);
		}
		if (i)
			*soft++ = receive(channel, sent, rng_u64(&channel->rng));
	}
}

void ber_channel_slice(const struct ber_channel *channel, const int8_t *soft, size_t count,
		       uint8_t *symbols)
{
	unsigned int bits = channel->bursts.config.symbol_bits;

	while (count--) {
		unsigned int symbol = 0;

		for (unsigned int i = 0; i < bits; i++)
			symbol = symbol << 1 | (*soft++ > 0);
		*symbols++ = symbol;
		if (bits > 8)
			*symbols++ = symbol >> 8;
	}
}
