/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* One use of each kind that /dev/kfec has, with the result that it must give. */
#ifndef KFEC_SELFTESTS_EXERCISE_H
#define KFEC_SELFTESTS_EXERCISE_H

#include "bytes.h"
#include "libkfec.h"

/* What an exercise returns if the module called a wrong result good. */
#define EXERCISE_WRONG	1

/**
 * struct exercise - one use
 * @name: for messages
 * @spec: the code
 * @run: does it on an open handle. Returns 0, a negative errno or EXERCISE_WRONG.
 * @size: bytes of data
 * @spread: whether to ask for several CPUs
 * @data: random
 * @coded: what the user engine makes of @data
 * @received: the same as a decoder reads it, with some damage
 */
struct exercise {
	const char *name;
	const char *spec;
	int (*run)(const struct exercise *exercise, struct libkfec *fec);
	size_t size;
	bool spread;
	struct bytes data;
	struct bytes coded;
	struct bytes received;
};

/* Ends in one with no name. The first call prepares them all. */
const struct exercise *exercises(void);

/* Opens the device, runs the exercise and closes it. */
int exercise_run(const struct exercise *exercise);

#endif
