// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A decoder's errors come in clusters, so n bits say less than n independent
 * trials would. The variance measured between streams, over the binomial one,
 * is Kish's design effect; Wilson's interval is taken at n divided by it.
 */
#include <math.h>

#include "ber_stats.h"

#define Z_95	1.96

static void tally_add(struct ber_tally *sum, const struct ber_tally *stream)
{
	sum->sent += stream->sent;
	sum->errors += stream->errors;
	sum->squares += (double)stream->errors * (double)stream->errors;
}

void ber_counts_add(struct ber_counts *sum, const struct ber_counts *stream)
{
	sum->streams++;
	tally_add(&sum->bits, &stream->bits);
	tally_add(&sum->frames, &stream->frames);
	sum->frame_squares += stream->frame_squares;
	sum->unflagged += stream->unflagged;
	sum->lost += stream->lost;
}

/* From the squares of the errors in @groups equal parts, at least 2. */
static double design_effect(const struct ber_tally *tally, double squares, uint64_t groups)
{
	double errors = (double)tally->errors, parts = (double)groups;
	double binomial = errors * (1 - errors / (double)tally->sent);
	/* The first term of Student's t over z, as the variance is itself an estimate. */
	double student = 1 + (Z_95 * Z_95 + 1) / (4 * (parts - 1));

	if (binomial <= 0)
		return 1;
	return fmax(1, (squares - errors * errors / parts) * parts / (parts - 1) / binomial *
		       student * student);
}

static struct ber_estimate wilson(const struct ber_tally *tally, double effect)
{
	double rate = (double)tally->errors / (double)tally->sent;
	double pull = Z_95 * Z_95 * effect / (double)tally->sent;
	double reach = sqrt(pull * rate * (1 - rate) + pull * pull / 4);

	return (struct ber_estimate) {
		.rate = rate,
		.low = tally->errors ? (rate + pull / 2 - reach) / (1 + pull) : 0,
		.high = fmin(1, (rate + pull / 2 + reach) / (1 + pull)),
	};
}

struct ber_estimate ber_frame_rate(const struct ber_counts *counts)
{
	const struct ber_tally *frames = &counts->frames;

	return wilson(frames, design_effect(frames, frames->squares, counts->streams));
}

struct ber_estimate ber_bit_rate(const struct ber_counts *counts)
{
	const struct ber_tally *bits = &counts->bits;

	/* With no error seen, nothing says how large a cluster is: allow half a frame. */
	if (!bits->errors)
		return (struct ber_estimate) { .high = ber_frame_rate(counts).high / 2 };
	return wilson(bits, fmax(design_effect(bits, bits->squares, counts->streams),
				 design_effect(bits, counts->frame_squares, counts->frames.sent)));
}
