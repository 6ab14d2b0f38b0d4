// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A sweep's results as a table, CSV and JSON. */
#include <inttypes.h>

#include "ber.h"
#include "cli.h"
#include "report.h"

void ber_print_point(const struct ber_sweep *sweep, const struct ber_curve *curve)
{
	const struct ber_counts *counts = &curve->points[curve->n_points - 1];
	struct ber_estimate bits = ber_bit_rate(counts), frames = ber_frame_rate(counts);

	if (curve->n_points == 1)
		printf("%s%s\n%s channel, %s input\n%6s %8s %8s %-20s %8s %-20s %9s %6s\n",
		       curve == sweep->curves ? "" : "\n", sweep->links[curve->code].info.spec,
		       ber_model_names[sweep->model], ber_input_names[curve->input], "Eb/N0",
		       "bits", "BER", "(95% interval)", "FER", "(95% interval)", "unflagged",
		       "lost");
	printf("%6g %8.1e %8.2e (%.2e, %.2e) %8.2e (%.2e, %.2e) %9" PRIu64 " %6" PRIu64 "\n",
	       sweep->ebn0_db[curve->n_points - 1], (double)counts->bits.sent, bits.rate, bits.low,
	       bits.high, frames.rate, frames.low, frames.high, counts->unflagged, counts->lost);
	fflush(stdout);
}

static void write_tally(FILE *file, const struct ber_tally *tally, struct ber_estimate estimate)
{
	fprintf(file, ",%" PRIu64 ",%" PRIu64 ",%g,%g,%g", tally->sent, tally->errors,
		estimate.rate, estimate.low, estimate.high);
}

/* A resolved spec has commas, but no quotes, and starts with a letter. */
int ber_write_csv(const struct ber_sweep *sweep, FILE *file)
{
	const struct ber_curve *curve;

	fputs("code,channel,input,ebn0_db,bits,bit_errors,ber,ber_low,ber_high,", file);
	fputs("frames,frame_errors,fer,fer_low,fer_high,unflagged,lost\n", file);
	for (curve = sweep->curves; curve < sweep->curves + sweep->n_curves; curve++) {
		for (unsigned int i = 0; i < curve->n_points; i++) {
			const struct ber_counts *counts = &curve->points[i];

			fprintf(file, "\"%s\",%s,%s,%g", sweep->links[curve->code].info.spec,
				ber_model_names[sweep->model], ber_input_names[curve->input],
				sweep->ebn0_db[i]);
			write_tally(file, &counts->bits, ber_bit_rate(counts));
			write_tally(file, &counts->frames, ber_frame_rate(counts));
			fprintf(file, ",%" PRIu64 ",%" PRIu64 "\n", counts->unflagged,
				counts->lost);
		}
	}
	return CLI_OK;
}

static json_t *point_json(double ebn0_db, const struct ber_counts *counts)
{
	struct ber_estimate bits = ber_bit_rate(counts), frames = ber_frame_rate(counts);

	return json_pack("{s:f s:I s:I s:f s:f s:f s:I s:I s:f s:f s:f s:I s:I}",
			 "ebn0_db", ebn0_db,
			 "bits", (json_int_t)counts->bits.sent,
			 "bit_errors", (json_int_t)counts->bits.errors,
			 "ber", bits.rate, "ber_low", bits.low, "ber_high", bits.high,
			 "frames", (json_int_t)counts->frames.sent,
			 "frame_errors", (json_int_t)counts->frames.errors,
			 "fer", frames.rate, "fer_low", frames.low, "fer_high", frames.high,
			 "unflagged", (json_int_t)counts->unflagged,
			 "lost", (json_int_t)counts->lost);
}

/* Takes over both. Returns @array, or NULL if memory ran out. */
static json_t *append(json_t *array, json_t *item)
{
	if (!json_array_append_new(array, item))
		return array;
	json_decref(array);
	return NULL;
}

static json_t *curve_json(const struct ber_sweep *sweep, const struct ber_curve *curve)
{
	const struct ber_link *link = &sweep->links[curve->code];
	json_t *points = json_array();

	for (unsigned int i = 0; i < curve->n_points; i++)
		points = append(points, point_json(sweep->ebn0_db[i], &curve->points[i]));
	return json_pack("{s:s s:s? s:s s:I s:o}", "code", link->info.spec,
			 "engine", link->code ? libkfec_engine_name(link->code) : NULL,
			 "input", ber_input_names[curve->input],
			 "frame_bytes", (json_int_t)link->frame, "points", points);
}

int ber_print_json(const struct ber_sweep *sweep)
{
	json_t *curves = json_array();

	for (unsigned int i = 0; i < sweep->n_curves; i++)
		curves = append(curves, curve_json(sweep, &sweep->curves[i]));
	return report_json(stdout, json_pack("{s:s s:I s:f s:I s:o}",
					     "channel", ber_model_names[sweep->model],
					     "burst", (json_int_t)sweep->noise.burst,
					     "gap", sweep->noise.gap,
					     "seed", (json_int_t)sweep->noise.seed,
					     "curves", curves));
}
