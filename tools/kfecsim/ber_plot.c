// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A sweep's bit or frame error rates as an SVG picture, which gnuplot draws. */
#include <errno.h>
#include <math.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "ber.h"
#include "cli.h"

/* With no @file it reads @script. So it gets no name of the user's, and there is no shell. */
static int run_gnuplot(int script, int picture, char *file)
{
	char *const argv[] = { "gnuplot", "--default-settings", file, NULL };
	posix_spawn_file_actions_t actions;
	int err, status;
	pid_t pid;

	posix_spawn_file_actions_init(&actions);
	err = posix_spawn_file_actions_adddup2(&actions, script, STDIN_FILENO) ?:
	      posix_spawn_file_actions_adddup2(&actions, picture, STDOUT_FILENO) ?:
	      posix_spawnp(&pid, *argv, &actions, NULL, argv, environ);
	posix_spawn_file_actions_destroy(&actions);
	if (err)
		return cli_fail(CLI_SYSTEM, "--plot needs gnuplot (%s): install gnuplot-nox, or use --csv",
				strerror(err));
	if (waitpid(pid, &status, 0) < 0 || status)
		return cli_fail(CLI_SYSTEM, "gnuplot failed, so --plot has no picture");
	return CLI_OK;
}

int ber_check_gnuplot(void)
{
	return run_gnuplot(STDIN_FILENO, STDERR_FILENO, "/dev/null");
}

/* Gives the least rate. A point with no errors has no place on a logarithmic scale. */
static double write_points(const struct ber_sweep *sweep, unsigned int index, FILE *script)
{
	const struct ber_curve *curve = &sweep->curves[index];
	double least = 0.1;
	bool drawn = false;

	fprintf(script, "$curve%u << END\n", index);
	for (unsigned int i = 0; i < curve->n_points; i++) {
		struct ber_estimate point = sweep->plot_frames ? ber_frame_rate(&curve->points[i]) :
								 ber_bit_rate(&curve->points[i]);

		fprintf(script, "%g %g %g %g\n", sweep->ebn0_db[i], point.rate, point.low,
			point.high);
		least = fmin(least, point.rate > 0 ? point.rate : 1);
		drawn |= point.rate > 0;
	}
	fputs("END\n", script);
	if (!drawn)
		cli_message("%s, %s, had no errors, so the plot has no curve for it: lower --ebn0",
			    sweep->specs[curve->code], ber_input_names[curve->input]);
	return least;
}

static void write_curve(const struct ber_sweep *sweep, unsigned int index, FILE *script)
{
	const struct ber_curve *curve = &sweep->curves[index];

	fprintf(script, "$curve%u using 1:2:3:4 with yerrorlines pointtype 7 pointsize 0.4", index);
	fprintf(script, " linecolor %u dashtype %u title \"", curve->code + 1, curve->input + 1);
	/* In octal, no character of a spec can end the string or start a command. */
	for (const char *c = sweep->specs[curve->code]; *c; c++)
		if (*c >= ' ' && *c <= '~')
			fprintf(script, "\\%03o", *c);
	fprintf(script, ", %s\", ", ber_input_names[curve->input]);
}

static void write_script(const struct ber_sweep *sweep, FILE *script)
{
	double least = 1, first = sweep->ebn0_db[0], last = first + 1;

	for (unsigned int i = 0; i < sweep->n_curves; i++) {
		least = fmin(least, write_points(sweep, i, script));
		last = fmax(last, sweep->ebn0_db[sweep->curves[i].n_points - 1]);
	}
	fprintf(script, "set terminal svg size 720, %u noenhanced background 'white'\n",
		480 + 18 * sweep->n_curves);
	fprintf(script, "set title '%s error rate on the %s channel, with 95%% intervals'\n",
		sweep->plot_frames ? "Frame" : "Bit", ber_model_names[sweep->model]);
	fputs("set xlabel 'Eb/N0 (dB)' offset 0, 0.7\n", script);
	fputs("set logscale y; set format y '1e%T'; set grid\n", script);
	fputs("set key below vertical maxcolumns 1 Left reverse; set colorsequence podo\n", script);
	fprintf(script, "plot [%g:%g] [1e%g:1] ", first, last, floor(log10(least)));
	for (unsigned int i = 0; i < sweep->n_curves; i++)
		write_curve(sweep, i, script);
	fputc('\n', script);
}

int ber_write_plot(const struct ber_sweep *sweep, FILE *file)
{
	FILE *script = tmpfile();
	int status;

	if (script)
		write_script(sweep, script);
	if (!script || fseek(script, 0, SEEK_SET) || ferror(script))
		status = cli_fail(CLI_SYSTEM, "cannot write gnuplot's script: %s", strerror(errno));
	else
		status = run_gnuplot(fileno(script), fileno(file), NULL);
	if (script)
		fclose(script);
	return status;
}
