// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The Viterbi decoder's path metrics must not drift. */
#include "long_stream.h"

TEST_F_TIMEOUT(on, c5_long_stream_whole, 200)
{
	long_stream(_metadata, &self->device, 4 << 20, 0);
}

TEST_HARNESS_MAIN
