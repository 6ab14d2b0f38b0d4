// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The edges of pieces must not weaken the Viterbi decoder. */
#include "long_stream.h"

TEST_F_TIMEOUT(on, c5_long_stream_in_pieces_of_4097, 200)
{
	long_stream(_metadata, &self->device, 4 << 20, 4097);
}

/* Shorter, since an emulated system call is slow. */
TEST_F(on, c5_long_stream_in_tiny_pieces)
{
	long_stream(_metadata, &self->device, 2 << 10, 1);
	long_stream(_metadata, &self->device, 8 << 10, 7);
}

TEST_HARNESS_MAIN
