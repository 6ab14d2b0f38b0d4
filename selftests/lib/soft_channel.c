// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <math.h>

#include "soft_channel.h"
#include "random.h"

double channel_sigma(double db, double rate)
{
	return 1 / sqrt(2 * rate * pow(10, db / 10));
}

int8_t channel_value(struct rng *rng, double value, double sigma)
{
	long nearest = lround(sigma > 0 ? value + sigma * rng_gaussian(rng) : value);

	return (int8_t)(nearest < INT8_MIN ? INT8_MIN : nearest > INT8_MAX ? INT8_MAX : nearest);
}

void channel_send_symbols(struct bytes *soft, struct rng *rng, struct bytes coded,
			  unsigned int bits, double level, double sigma)
{
	for (size_t i = 0; i < coded.len; i++) {
		for (unsigned int bit = bits; bit--;) {
			double value = coded.data[i] >> bit & 1 ? level : -level;

			soft->data[soft->len++] = channel_value(rng, value, level * sigma);
		}
	}
}

void channel_send(struct bytes *soft, struct rng *rng, struct bytes coded, double level,
		  double sigma)
{
	channel_send_symbols(soft, rng, coded, 8, level, sigma);
}

void channel_noise(struct bytes *soft, struct rng *rng, size_t len, double sigma)
{
	while (len--)
		soft->data[soft->len++] = channel_value(rng, 0, sigma);
}

void channel_negate(struct bytes soft, size_t first, size_t end)
{
	for (; first < end; first++)
		soft.data[first] = soft.data[first] == 0x80 ? INT8_MAX : -soft.data[first];
}

void channel_turn(struct bytes soft, unsigned int turn)
{
	for (size_t i = 0; i + 1 < soft.len; i += 2) {
		const uint8_t pair[] = { soft.data[i], soft.data[i + 1] };

		soft.data[i] = pair[turn >> 2];
		soft.data[i + 1] = pair[!(turn >> 2)];
		channel_negate(soft, i + !(turn & 1), i + 1 + !!(turn & 2));
	}
}
