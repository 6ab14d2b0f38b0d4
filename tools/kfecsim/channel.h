/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the command line of "kfecsim channel" asks for. */
#ifndef KFECSIM_CHANNEL_H
#define KFECSIM_CHANNEL_H

#include "format.h"
#include "noise.h"

struct channel_options {
	struct noise_config noise;
	enum format in_format, out_format;
	const char *in_path, *out_path;
	double rate;	/* of the code; 0 if unknown */
	bool json, quiet, help;
};

extern const char channel_help[];

int channel_parse(int argc, char **argv, struct channel_options *options);

#endif /* KFECSIM_CHANNEL_H */
