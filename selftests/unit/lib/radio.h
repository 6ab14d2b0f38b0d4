/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A fixture for chains: a signal built piece by piece from random data, and what it gave. */
#ifndef KFEC_SELFTESTS_RADIO_H
#define KFEC_SELFTESTS_RADIO_H

#include <kselftest_harness.h>

#include "unit.h"

#define PLAIN		"ccsds:conv=none"
#define LEN		223
#define FRAME_VALUES	(8 * (4 + 255))
#define RADIO_LEVEL	40

static u8 data[12 * 8 * 239];
static struct bytes radio;
static struct run got;

FIXTURE(link) {
	int unused;
};

FIXTURE_SETUP(link)
{
	rng_fill(&rng, data, sizeof(data));
	radio = bytes_empty(1 << 21);
}

FIXTURE_TEARDOWN(link)
{
}

static void radio_send(const char *spec, const u8 *from, size_t len)
{
	channel_send(&radio, NULL, stream_encode(spec, bytes_of(from, len), 1000), RADIO_LEVEL, 0);
}

static void radio_noise(size_t len)
{
	channel_noise(&radio, &rng, len, RADIO_LEVEL);
}

/* Adds Gaussian noise to everything so far, for this Es/N0 in dB. */
static inline void radio_spoil(double db)
{
	const double sigma = RADIO_LEVEL * channel_sigma(db, 1);

	for (size_t i = 0; i < radio.len; i++)
		radio.data[i] = channel_value(&rng, (s8)radio.data[i], sigma);
}

#endif
