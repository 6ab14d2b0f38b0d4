// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A sweep's bit or frame error rates as an SVG picture. */
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "ber.h"
#include "cli.h"

#define LEFT		70
#define TOP		40
#define WIDTH		520
#define HEIGHT		400
#define LEGEND		(LEFT + WIDTH + 20)
#define LEGEND_LINE	20
#define LETTER_WIDTH	8

/* Okabe and Ito's colours, which the colour-blind can tell apart. */
static const char *const colours[] = {
	"#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9", "#999999",
};

static const char *const dashes[BER_INPUTS] = { "none", "7 4", "2 3", "9 3 2 3" };

/* Eb/N0 runs from @left to @right, and the rate from 10^@bottom to 10^@top. */
struct plot {
	const struct ber_sweep *sweep;
	FILE *file;
	double left, right, tick;
	int bottom, top;
};

static struct ber_estimate rate_of(const struct plot *plot, const struct ber_counts *counts)
{
	return plot->sweep->plot_frames ? ber_frame_rate(counts) : ber_bit_rate(counts);
}

static double x_of(const struct plot *plot, double db)
{
	return LEFT + WIDTH * (db - plot->left) / (plot->right - plot->left);
}

static double y_of(const struct plot *plot, double rate)
{
	return TOP + HEIGHT * fmin(1, (plot->top - log10(rate)) / (plot->top - plot->bottom));
}

/* 1, 2 or 5 times a power of ten, for ten ticks at most. */
static double tick_for(double span)
{
	double unit = pow(10, floor(log10(span / 10))), need = span / 10 / unit;

	return unit * (need <= 1 ? 1 : need <= 2 ? 2 : need <= 5 ? 5 : 10);
}

static void fit(struct plot *plot)
{
	const struct ber_sweep *sweep = plot->sweep;
	double first = sweep->ebn0_db[0], last = first + 1, least = 1, most = 0;

	for (unsigned int c = 0; c < sweep->n_curves; c++) {
		for (unsigned int i = 0; i < sweep->curves[c].n_points; i++) {
			struct ber_estimate point = rate_of(plot, &sweep->curves[c].points[i]);

			if (point.rate > 0)
				least = fmin(least, point.rate);
			most = fmax(most, point.high);
			last = fmax(last, sweep->ebn0_db[i]);
		}
	}
	plot->tick = tick_for(last - first);
	plot->left = plot->tick * floor(first / plot->tick);
	plot->right = plot->tick * ceil(last / plot->tick);
	plot->top = (int)ceil(log10(most));
	plot->bottom = MIN((int)floor(log10(least)), plot->top - 1);
}

static void draw_axes(const struct plot *plot)
{
	for (int i = 0; i <= lround((plot->right - plot->left) / plot->tick); i++) {
		double db = plot->left + i * plot->tick, x = x_of(plot, db);

		fprintf(plot->file, "<path d='M%.1f %dv%d' stroke='#ddd'/><text x='%.1f' y='%d' text-anchor='middle'>%g</text>\n",
			x, TOP, HEIGHT, x, TOP + HEIGHT + 18, round(db * 1e3) / 1e3);
	}
	for (int power = plot->bottom; power <= plot->top; power++) {
		double y = y_of(plot, pow(10, power));

		fprintf(plot->file, "<path d='M%d %.1fh%d' stroke='#ddd'/><text x='%d' y='%.1f' text-anchor='end'>1e%d</text>\n",
			LEFT, y, WIDTH, LEFT - 6, y + 4, power);
	}
	fprintf(plot->file, "<path d='M%d %dv%dh%d' fill='none' stroke='#444'/>\n", LEFT, TOP,
		HEIGHT, WIDTH);
	fprintf(plot->file, "<text x='%d' y='%d' text-anchor='middle'>Eb/N0 (dB)</text>\n",
		LEFT + WIDTH / 2, TOP + HEIGHT + 40);
	fprintf(plot->file, "<text x='%d' y='%d'>%s error rate on the %s channel, with 95%% intervals</text>\n",
		LEFT, TOP - 16, plot->sweep->plot_frames ? "Frame" : "Bit",
		ber_model_names[plot->sweep->model]);
}

/* A point with no errors has no place on this scale; it is always a curve's last. */
static void draw_curve(const struct plot *plot, const struct ber_curve *curve, int legend_y)
{
	const char *colour = colours[curve->code % ARRAY_SIZE(colours)];
	bool ends_clean = rate_of(plot, &curve->points[curve->n_points - 1]).rate == 0;
	unsigned int count = curve->n_points - ends_clean, i;
	const double *db = plot->sweep->ebn0_db;

	fprintf(plot->file, "<g stroke='%s' fill='%s'>\n", colour, colour);
	for (i = 0; i < count; i++) {
		struct ber_estimate point = rate_of(plot, &curve->points[i]);
		double x = x_of(plot, db[i]);

		fprintf(plot->file, "<circle cx='%.1f' cy='%.1f' r='1.5'/><path d='M%.1f %.1fV%.1f'/>\n",
			x, y_of(plot, point.rate), x, y_of(plot, point.low),
			y_of(plot, point.high));
	}
	fprintf(plot->file, "<path fill='none' stroke-width='1.5' stroke-dasharray='%s' d='M%d %dh30",
		dashes[curve->input], LEGEND, legend_y);
	for (i = 0; i < count; i++)
		fprintf(plot->file, "%c%.1f %.1f", i ? 'L' : 'M', x_of(plot, db[i]),
			y_of(plot, rate_of(plot, &curve->points[i]).rate));
	fputs("'/>\n</g>\n", plot->file);
}

static void draw_label(const struct plot *plot, const struct ber_curve *curve, int y)
{
	fprintf(plot->file, "<text x='%d' y='%d'>", LEGEND + 38, y + 4);
	for (const char *c = plot->sweep->specs[curve->code]; *c; c++) {
		if (strchr("<>&", *c))
			fprintf(plot->file, "&#%d;", *c);
		else if (*c >= ' ' && *c <= '~')
			fputc(*c, plot->file);
	}
	fprintf(plot->file, ", %s</text>\n", ber_input_names[curve->input]);
}

void ber_write_plot(const struct ber_sweep *sweep, FILE *file)
{
	struct plot plot = { .sweep = sweep, .file = file };
	size_t letters = 0;
	int i;

	for (i = 0; i < sweep->n_codes; i++)
		letters = MAX(letters, strlen(sweep->specs[i]) + strlen(", 8-bit"));
	fit(&plot);
	fprintf(file, "<svg xmlns='http://www.w3.org/2000/svg' width='%zu' height='%u' font-family='sans-serif' font-size='13'>\n",
		LEGEND + 48 + LETTER_WIDTH * letters,
		TOP + MAX(HEIGHT + 55, LEGEND_LINE * (sweep->n_curves + 1)));
	fputs("<rect width='100%' height='100%' fill='white'/>\n", file);
	draw_axes(&plot);
	for (i = 0; i < sweep->n_curves; i++) {
		draw_curve(&plot, &sweep->curves[i], TOP + 10 + LEGEND_LINE * i);
		draw_label(&plot, &sweep->curves[i], TOP + 10 + LEGEND_LINE * i);
	}
	fputs("</svg>\n", file);
}
