/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* kfecsim ber: a sweep and its results. Every int result is an exit status. */
#ifndef KFECSIM_BER_H
#define KFECSIM_BER_H

#include <stdio.h>

#include "ber_link.h"

#define BER_CODES_MAX	16
#define BER_CURVES_MAX	(BER_CODES_MAX * BER_INPUTS)
#define BER_POINTS_MAX	256

/**
 * struct ber_curve - one code with one kind of input
 * @code: its index among the sweep's
 * @input: the quantiser
 * @n_points: entries in @points
 * @points: for the first values of the sweep's Eb/N0
 */
struct ber_curve {
	unsigned int code;
	enum ber_input input;
	unsigned int n_points;
	struct ber_counts points[BER_POINTS_MAX];
};

/**
 * struct ber_sweep - what was asked for, and what came of it
 * @specs: the codes, as typed
 * @n_codes: entries in @specs and @links
 * @engine: NULL for the default
 * @model: the channel
 * @noise: its seed and its bursts
 * @inputs: a bit for each &enum ber_input; 0 for each code's own
 * @ebn0_db: rising
 * @n_ebn0: entries in @ebn0_db
 * @errors: a point ends at this many frame errors,
 * @bits: or at this many bits
 * @floor: a curve ends at a bit error rate of this or less
 * @csv: NULL, or a path
 * @plot: likewise
 * @plot_frames: it shows frame error rates, not bit error rates
 * @json: in place of the table
 * @links: the codes, open
 * @curves: the results
 * @n_curves: entries in @curves
 */
struct ber_sweep {
	const char *const *specs;
	unsigned int n_codes;
	const char *engine;
	enum ber_model model;
	struct noise_config noise;
	unsigned int inputs;
	double ebn0_db[BER_POINTS_MAX];
	unsigned int n_ebn0;
	uint64_t errors;
	uint64_t bits;
	double floor;
	const char *csv;
	const char *plot;
	bool plot_frames;
	bool json;

	struct ber_link links[BER_CODES_MAX];
	struct ber_curve curves[BER_CURVES_MAX];
	unsigned int n_curves;
};

/* Measures and reports what the options have put in @sweep. */
int ber_run(struct ber_sweep *sweep);

/* The table's line for the last point of @curve, after a heading if it is the first. */
void ber_print_point(const struct ber_sweep *sweep, const struct ber_curve *curve);
int ber_print_json(const struct ber_sweep *sweep);
int ber_write_csv(const struct ber_sweep *sweep, FILE *file);
int ber_write_plot(const struct ber_sweep *sweep, FILE *file);
/* Fails as ber_write_plot() would if gnuplot cannot run. */
int ber_check_gnuplot(void);

#endif /* KFECSIM_BER_H */
