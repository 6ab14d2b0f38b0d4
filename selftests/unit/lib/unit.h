/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What all unit tests of codecs share. */
#ifndef KFEC_SELFTESTS_UNIT_H
#define KFEC_SELFTESTS_UNIT_H

#include <limits.h>
#include <math.h>

#include "soft_channel.h"
#include "seed.h"
#include "stream.h"

/* Each test is a process of its own, and finds this freshly seeded. */
extern struct rng rng;

bool is_accepted(const char *spec);
/* Whether @spec is invalid, with a message that holds @cause. If not, it says what came. */
bool is_refused(const char *spec, const char *cause);

/* New soft values, as channel_send() makes them. */
struct bytes transmit(struct bytes coded, double level, double sigma);

#endif
