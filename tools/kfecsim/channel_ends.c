// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The input and output of "kfecsim channel". */
#include "channel.h"

int channel_ends_open(struct channel_ends *ends, const struct channel_options *options)
{
	const struct format_options in = {
		.format = options->in_format,
		.symbol_bits = options->noise.symbol_bits,
	}, out = {
		.format = options->out_format,
		.symbol_bits = options->noise.symbol_bits,
		.soft = !options->of_cells && options->noise.model == NOISE_AWGN,
	};
	int status = file_open_input(&ends->in, options->in_path);

	status = status ?: file_open_output(&ends->out, options->out_path, &ends->in);
	status = status ?: format_reader_create(&ends->reader, &ends->in, &in);
	return status ?: format_writer_create(&ends->writer, &ends->out, &out);
}

/* After a run that ended with @status; only a good one replaces a file. */
int channel_ends_close(struct channel_ends *ends, int status)
{
	format_writer_destroy(ends->writer);
	format_reader_destroy(ends->reader);
	file_close(&ends->in);
	if (!status)
		return file_commit(&ends->out);
	file_discard(&ends->out);
	return status;
}
