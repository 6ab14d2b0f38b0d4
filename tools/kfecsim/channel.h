/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The parts of "kfecsim channel". Every int result is an exit status. */
#ifndef KFECSIM_CHANNEL_H
#define KFECSIM_CHANNEL_H

#include "cell_noise.h"
#include "format.h"
#include "noise.h"

struct channel_options {
	struct noise_config noise;
	struct cell_config cells;
	bool of_cells;	/* @cells is the model */
	enum format in_format, out_format;
	const char *in_path, *out_path;
	double rate;	/* of the code; 0 if unknown */
	bool json, quiet;
};

/* Starts as zeros. */
struct channel_ends {
	struct file in, out;
	struct format_reader *reader;
	struct format_writer *writer;
};

int channel_ends_open(struct channel_ends *ends, const struct channel_options *options);
int channel_ends_close(struct channel_ends *ends, int status);

int symbol_channel_run(const struct channel_options *options);
int cell_channel_run(const struct channel_options *options);

#endif /* KFECSIM_CHANNEL_H */
