/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Counts of errors, and what they say about the rates behind them. */
#ifndef KFECSIM_BER_STATS_H
#define KFECSIM_BER_STATS_H

#include <stdint.h>

/* Streams needed before their spread is worth anything. */
#define BER_STREAMS_MIN	10

/**
 * struct ber_tally - bits or frames, over independent streams of one length
 * @sent: how many
 * @errors: how many were wrong
 * @squares: the sum over the streams of the square of their errors
 */
struct ber_tally {
	uint64_t sent;
	uint64_t errors;
	double squares;
};

/**
 * struct ber_counts - what happened at one Eb/N0
 * @streams: how many were sent
 * @bits: of data
 * @frames: a frame is an error if it is wrong, flagged or lost
 * @frame_squares: the sum over the frames of the square of their wrong bits
 * @unflagged: wrong frames that the decoder gave no warning of
 * @lost: frames that the decoder neither gave nor flagged
 */
struct ber_counts {
	uint64_t streams;
	struct ber_tally bits, frames;
	double frame_squares;
	uint64_t unflagged;
	uint64_t lost;
};

/* A rate and its 95% confidence interval. */
struct ber_estimate {
	double rate, low, high;
};

void ber_counts_add(struct ber_counts *sum, const struct ber_counts *stream);
struct ber_estimate ber_bit_rate(const struct ber_counts *counts);
struct ber_estimate ber_frame_rate(const struct ber_counts *counts);

#endif /* KFECSIM_BER_STATS_H */
