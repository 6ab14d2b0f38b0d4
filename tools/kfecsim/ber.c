// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecsim ber: error rates over a range of Eb/N0. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "ber.h"
#include "cli.h"
#include "code.h"
#include "progress.h"

static bool csv_on_stdout(const struct ber_sweep *sweep)
{
	return sweep->csv && !strcmp(sweep->csv, "-");
}

static unsigned int inputs_of(const struct ber_sweep *sweep, const struct kfec_code_info *info)
{
	if (!(info->flags & KFEC_CODE_SOFT))
		return 1U << BER_HARD;
	/* A block decoder of soft values needs them to scale. */
	return sweep->inputs ?: 1U << (info->flags & KFEC_CODE_WORDS ? BER_LLR : BER_8_BIT);
}

static int open_codes(struct ber_sweep *sweep)
{
	for (unsigned int code = 0; code < sweep->n_codes; code++) {
		int status = ber_link_open(&sweep->links[code], sweep->engine, sweep->specs[code]);

		if (status)
			return status;
		for (unsigned int input = 0; input < BER_INPUTS; input++) {
			if (!(inputs_of(sweep, &sweep->links[code].info) >> input & 1))
				continue;
			sweep->curves[sweep->n_curves].code = code;
			sweep->curves[sweep->n_curves++].input = input;
		}
	}
	return CLI_OK;
}

static bool point_done(const struct ber_sweep *sweep, const struct ber_counts *counts)
{
	return counts->streams >= BER_STREAMS_MIN &&
	       (counts->frames.errors >= sweep->errors || counts->bits.sent >= sweep->bits);
}

/* A point depends on the seed and its own settings, not on the rest of the sweep. */
static int measure_point(struct ber_sweep *sweep, struct ber_curve *curve)
{
	struct ber_counts *counts = &curve->points[curve->n_points];
	struct ber_link *link = &sweep->links[curve->code];
	double ebn0_db = sweep->ebn0_db[curve->n_points++];
	struct noise_config noise = sweep->noise;
	struct ber_channel channel;
	struct rng data;
	int status = CLI_OK;

	rng_seed(&data, sweep->noise.seed);
	rng_seed(&data, rng_u64(&data) + llround(ebn0_db * 1e6));
	noise.seed = rng_u64(&data);
	noise.symbol_bits = link->info.symbol_bits;
	noise.esn0_db = noise_esn0_db(ebn0_db, code_rate(&link->info));
	ber_channel_init(&channel, sweep->model, curve->input, &noise);

	while (!status && !point_done(sweep, counts)) {
		status = ber_link_send(link, &channel, &data, counts);
		if (progress_due())
			progress_show("curve %td of %u, %g dB: %.2g of %.2g bits, %llu of %llu frame errors",
				      curve - sweep->curves + 1, sweep->n_curves, ebn0_db,
				      (double)counts->bits.sent, (double)sweep->bits,
				      (unsigned long long)counts->frames.errors,
				      (unsigned long long)sweep->errors);
	}
	progress_clear();
	return status;
}

static int measure_curve(struct ber_sweep *sweep, struct ber_curve *curve)
{
	do {
		int status = measure_point(sweep, curve);

		if (status)
			return status;
		if (!sweep->json && !csv_on_stdout(sweep))
			ber_print_point(sweep, curve);
	} while (curve->n_points < sweep->n_ebn0 &&
		 ber_bit_rate(&curve->points[curve->n_points - 1]).rate > sweep->floor);
	return CLI_OK;
}

/* With no @write it only tries the path, and leaves what is there. */
static int save(const struct ber_sweep *sweep, const char *path,
		int (*write)(const struct ber_sweep *sweep, FILE *file))
{
	FILE *file;
	int status, failed;

	if (!path)
		return CLI_OK;
	file = fopen(path, write ? "w" : "a");
	if (!file)
		return cli_fail(CLI_SYSTEM, "cannot write %s: %s", path, strerror(errno));
	status = write ? write(sweep, file) : CLI_OK;
	failed = ferror(file);
	if (fclose(file) || failed)
		return cli_fail(CLI_SYSTEM, "cannot write %s: %s", path, strerror(errno));
	return status;
}

int ber_run(struct ber_sweep *sweep)
{
	const char *csv = csv_on_stdout(sweep) ? NULL : sweep->csv;
	int status = open_codes(sweep);

	if (!status && sweep->plot)
		status = ber_check_gnuplot();
	status = status ?: save(sweep, csv, NULL) ?: save(sweep, sweep->plot, NULL);
	for (unsigned int i = 0; i < sweep->n_curves && !status; i++)
		status = measure_curve(sweep, &sweep->curves[i]);
	if (!status && csv_on_stdout(sweep))
		status = ber_write_csv(sweep, stdout);
	if (!status && sweep->json)
		status = ber_print_json(sweep);
	return status ?: save(sweep, csv, ber_write_csv) ?:
	       save(sweep, sweep->plot, ber_write_plot);
}
