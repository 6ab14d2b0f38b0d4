/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What a radio channel does to soft values, which are signed bytes. */
#ifndef KFEC_SELFTESTS_SOFT_CHANNEL_H
#define KFEC_SELFTESTS_SOFT_CHANNEL_H

#include "bytes.h"

/* The noise, as a share of the level, at Eb/N0 = @db for a code of @rate. */
double channel_sigma(double db, double rate);
/* The soft value nearest to @value plus Gaussian noise. With no @sigma it needs no @rng. */
int8_t channel_value(struct rng *rng, double value, double sigma);
/* Appends a value of +-@level for each bit of @coded, with noise of @sigma times that. */
void channel_send(struct bytes *soft, struct rng *rng, struct bytes coded, double level,
		  double sigma);
/* The same for a byte to each symbol of @bits bits. */
void channel_send_symbols(struct bytes *soft, struct rng *rng, struct bytes coded,
			  unsigned int bits, double level, double sigma);
/* Appends @len values of noise alone. */
void channel_noise(struct bytes *soft, struct rng *rng, size_t len, double sigma);
void channel_negate(struct bytes soft, size_t first, size_t end);

/* As a QPSK demodulator may: bit 2 of @turn swaps I and Q, then bits 0 and 1 negate each. */
#define QPSK_TURNS	8
void channel_turn(struct bytes soft, unsigned int turn);

#endif
