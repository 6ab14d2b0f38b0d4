// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Protects a message, damages it and repairs it.
 * Build with "cc repair.c -lkfec". Without the module, run with KFEC_ENGINE=user.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libkfec.h>

static int send_and_repair(struct libkfec *fec, const char *message, char *coded, size_t coded_len)
{
	char data[64];
	size_t data_len = sizeof(data);
	int err;

	err = libkfec_encode(fec, message, strlen(message), coded, &coded_len);
	if (err)
		return err;

	memset(coded + 8, '#', 4);

	err = libkfec_decode(fec, coded, coded_len, data, &data_len);
	if (err)
		return err;

	printf("repaired: %.*s\n", (int)data_len, data);
	printf("%llu symbols corrected by the %s engine\n",
	       (unsigned long long)libkfec_stream_totals(fec)->corrected, libkfec_engine_name(fec));
	return 0;
}

int main(void)
{
	const char *message = "forward error correction";
	struct kfec_error error;
	struct libkfec *fec;
	char *coded;
	int64_t room;
	bool failed;

	if (libkfec_open(&fec, LIBKFEC_ENGINE_DEFAULT, "cells", &error)) {
		fprintf(stderr, "%s\n", error.text);
		return EXIT_FAILURE;
	}

	room = libkfec_bound(fec, KFEC_ENCODE, strlen(message));
	coded = room > 0 ? malloc(room) : NULL;
	failed = !coded || send_and_repair(fec, message, coded, room);
	if (failed)
		fprintf(stderr, "%s\n", coded || room < 0 ? libkfec_error(fec) : "out of memory");

	free(coded);
	libkfec_close(fec);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
