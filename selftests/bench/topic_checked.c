// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * speed user|kernel: rows for table.awk, for long streams of checked cells through
 * libkfec. An encoder and a decoder take turns on whole blocks, and each rate is the one
 * that a tenth of the turns reach. That leaves out those that the host interrupted: UML
 * counts CPU time only in ticks, so the kernel's time is elapsed.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <libkfec.h>

#include "random.h"

#define MIB		(1UL << 20)
#define TURN_BYTES	65536
#define TURNS_MAX	(1024 * MIB / TURN_BYTES + 1)
#define ROOM		(2 * MIB)

/* The noisy line: a bit error rate of 1e-3, and one byte in 5,000 dropped or repeated. */
#define BYTES_PER_ERROR	125
#define BYTES_PER_SLIP	5000

static const struct row {
	const char *spec;
	bool noisy;
	unsigned int target_mbit;
} rows[] = {
	{ "file", false, 5000 },
	{ "cells", false, 1000 },
	{ "cells", true, 1000 },
};

static uint8_t data[ROOM], coded[ROOM], received[ROOM], decoded[ROOM];
static enum libkfec_engine engine;
static struct rng rng;

static double now(void)
{
	struct timespec at;

	clock_gettime(engine == LIBKFEC_ENGINE_USER ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC,
		      &at);
	return at.tv_sec + at.tv_nsec / 1e9;
}

static struct libkfec *start(const char *spec, enum kfec_direction direction)
{
	struct kfec_error error;
	struct libkfec *code;

	if (libkfec_open(&code, engine, spec, &error))
		errx(1, "%s", error.text);
	if (libkfec_stream_start(code, direction, 0))
		errx(1, "%s", libkfec_error(code));
	return code;
}

static size_t push(struct libkfec *code, const uint8_t *in, size_t len, uint8_t *out, bool finish,
		   double *seconds)
{
	struct libkfec_io io = {
		.in = in, .in_len = len, .out = out, .out_len = ROOM, .finish = finish
	};
	const double began = now();

	if (libkfec_stream_push(code, &io) < 0 || io.in_len)
		errx(1, "the stream stopped short: %s", libkfec_error(code));
	*seconds = now() - began;
	return io.out - out;
}

/* From coded to received. Returns the new length. */
static size_t add_noise(size_t len)
{
	size_t from = 0, to = 0, run;

	for (size_t errors = len / BYTES_PER_ERROR; errors; errors--)
		coded[rng_below(&rng, len)] ^= 1 << rng_below(&rng, 8);
	while ((run = 1 + rng_below(&rng, 2 * BYTES_PER_SLIP)) < len - from) {
		memcpy(received + to, coded + from, run);
		to += run;
		from += rng_below(&rng, 2) ? run + 1 : run - 1;
	}
	memcpy(received + to, coded + from, len - from);
	return to + len - from;
}

/* Each turn has the same @turn bytes of data. Returns the blocks that differ from it. */
static size_t count_wrong(size_t offset, size_t len, size_t turn, size_t block)
{
	size_t wrong = 0;

	for (size_t at = 0; at < len; at += block)
		wrong += !!memcmp(decoded + at, data + (offset + at) % turn, block);
	return wrong;
}

static int compare(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

static void print_row(const struct row *row, const char *work, size_t mib, double *seconds,
		      size_t turns, size_t turn)
{
	qsort(seconds, turns, sizeof(*seconds), compare);
	printf("%s %s, %zu MiB\t%g\t\t\t>=\t%u\n", row->spec, work, mib,
	       8 * turn / seconds[turns / 10] / 1e6, row->target_mbit);
}

static void measure(const struct row *row, size_t mib)
{
	struct libkfec *encoder = start(row->spec, KFEC_ENCODE);
	struct libkfec *decoder = start(row->spec, KFEC_DECODE);
	const size_t block = libkfec_info(encoder)->frame_data_bytes;
	const size_t turn = (TURN_BYTES / block + 1) * block, turns = mib * MIB / turn + 1;
	static double encoding[TURNS_MAX], decoding[TURNS_MAX];
	size_t len, offset = 0, wrong = 0;

	for (size_t i = 0; i < turns; i++) {
		len = push(encoder, data, turn, coded, i == turns - 1, &encoding[i]);
		if (row->noisy)
			len = add_noise(len);
		len = push(decoder, row->noisy ? received : coded, len, decoded, i == turns - 1,
			   &decoding[i]);
		wrong += count_wrong(offset, len, turn, block);
		offset += len;
	}
	if (offset != turns * turn || wrong > libkfec_stream_totals(decoder)->failed ||
	    wrong > (row->noisy ? offset / block / 100 : 0))
		errx(1, "%s: %zu bytes came out, with %zu wrong blocks", row->spec, offset, wrong);

	if (!row->noisy)
		print_row(row, "encode", mib, encoding, turns, turn);
	print_row(row, row->noisy ? "decode, noisy" : "decode", mib, decoding, turns, turn);
	libkfec_close(encoder);
	libkfec_close(decoder);
}

int main(int argc, char **argv)
{
	struct kfec_error error;

	if (argc != 2 || libkfec_engine_parse(argv[1], &engine, &error))
		errx(2, "usage: %s user|kernel", *argv);

	rng.state = 1;
	rng_fill(&rng, data, sizeof(data));
	for (size_t i = 0; i < sizeof(rows) / sizeof(*rows); i++) {
		measure(&rows[i], 100);
		measure(&rows[i], 1024);
	}
	return 0;
}
