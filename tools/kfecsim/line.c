// SPDX-License-Identifier: GPL-2.0 OR MIT
/* kfecsim line: two pseudo-terminals, joined by a slow and noisy serial line. */
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <pty.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "commands.h"
#include "noise.h"
#include "progress.h"
#include "report.h"

#define BITS_PER_BYTE	10	/* with the start and stop bits */
#define CHUNK_MAX	1024
/* Bytes cross in chunks of about this many seconds. */
#define CHUNK_TIME	0.002
/* A busy line makes up for this much lateness, in seconds, so that its speed holds. */
#define CATCH_UP_TIME	0.05

enum { OPT_SPEED = OPTION_OWN, OPT_BSC, OPT_BURST, OPT_GAP, OPT_LOSE, OPT_LOSE_BURST };

struct line_options {
	struct noise_config flips, bursts;
	double lose;
	uint32_t lose_burst, speed;
};

/* One direction of the line. */
struct wire {
	const struct line_options *options;
	int from, to;
	struct noise flips, bursts;
	struct rng losses;
	uint32_t lose_left;
	double busy_until;
};

/* Returns how many bytes are left. */
static size_t damage(struct wire *wire, uint8_t *data, size_t len)
{
	const struct line_options *options = wire->options;
	size_t kept = 0;

	if (options->flips.probability > 0)
		noise_damage(&wire->flips, data, len);
	if (options->bursts.burst)
		noise_damage(&wire->bursts, data, len);
	for (size_t i = 0; i < len; i++) {
		if (!wire->lose_left && rng_uniform(&wire->losses) < options->lose)
			wire->lose_left = options->lose_burst;
		if (wire->lose_left)
			wire->lose_left--;
		else
			data[kept++] = data[i];
	}
	return kept;
}

/* Waits until the last of @len bytes would have arrived. */
static void pace(struct wire *wire, size_t len, bool was_busy)
{
	double now = progress_now();

	wire->busy_until = MAX(wire->busy_until, was_busy ? now - CATCH_UP_TIME : now) +
			   (double)len * BITS_PER_BYTE / wire->options->speed;
	if (wire->busy_until > now)
		usleep((useconds_t)(1e6 * (wire->busy_until - now)));
}

static void *carry(void *argument)
{
	struct wire *wire = argument;
	struct pollfd input = { .fd = wire->from, .events = POLLIN };
	uint32_t speed = wire->options->speed;
	size_t chunk = speed ? 1 + (size_t)(CHUNK_TIME * speed / BITS_PER_BYTE) : CHUNK_MAX;
	uint8_t data[CHUNK_MAX];
	ssize_t len, done;

	do {
		bool busy = wire->busy_until > 0 && poll(&input, 1, 0) > 0;

		done = read(wire->from, data, MIN(chunk, CHUNK_MAX));
		if (done <= 0)
			break;
		if (speed)
			pace(wire, done, busy);
		len = (ssize_t)damage(wire, data, done);
		for (ssize_t at = 0; at < len && done > 0; at += done)
			done = write(wire->to, data + at, len - at);
	} while (done > 0);
	exit(cli_fail(CLI_SYSTEM, "the line broke: %s", strerror(errno)));
}

/* Each kind of damage has its own random numbers, so that it depends only on the offset. */
static void wire_init(struct wire *wire, struct line_options *options, struct rng *seeds)
{
	wire->options = options;
	options->flips.seed = rng_u64(seeds);
	options->bursts.seed = rng_u64(seeds);
	noise_init(&wire->flips, &options->flips);
	noise_init(&wire->bursts, &options->bursts);
	rng_seed(&wire->losses, rng_u64(seeds));
}

/* The terminal stays open here too, so that its users may come and go. */
static int open_end(int *master, char *path)
{
	struct termios raw;
	int terminal;

	if (!openpty(master, &terminal, path, NULL, NULL) && !tcgetattr(terminal, &raw)) {
		cfmakeraw(&raw);
		if (!tcsetattr(terminal, TCSANOW, &raw))
			return CLI_OK;
	}
	return cli_fail(CLI_SYSTEM, "cannot make a pseudo-terminal: %s", strerror(errno));
}

static int print_ends(const struct arguments *args, const char *a, const char *b)
{
	if (args->value[OPT_JSON])
		return report_json(stdout, json_pack("{s:[s s]}", "ends", a, b));
	printf("%s %s\n", a, b);
	return CLI_OK;
}

static int parse(const struct arguments *args, struct line_options *options)
{
	if (!args->value[OPT_BURST] != !args->value[OPT_GAP])
		return cli_fail(CLI_USAGE, "--burst and --gap go together");
	if (args->value[OPT_LOSE_BURST] && !args->value[OPT_LOSE])
		return cli_fail(CLI_USAGE, "--lose-burst needs --lose");
	return option_u32(args, OPT_SPEED, 50, 100000000, &options->speed) ?:
	       option_double(args, OPT_BSC, 0, 1, &options->flips.probability) ?:
	       option_u32(args, OPT_BURST, 1, UINT32_MAX, &options->bursts.burst) ?:
	       option_double(args, OPT_GAP, 0, 1e12, &options->bursts.gap) ?:
	       option_double(args, OPT_LOSE, 0, 1, &options->lose) ?:
	       option_u32(args, OPT_LOSE_BURST, 1, UINT32_MAX, &options->lose_burst);
}

static int run(const struct arguments *args)
{
	struct line_options options = {
		.flips = { .model = NOISE_BSC, .symbol_bits = 8 },
		.bursts = { .model = NOISE_BURST, .symbol_bits = 8 },
		.lose_burst = 1,
	};
	char a[PATH_MAX], b[PATH_MAX];
	struct wire out = {}, back = {};
	pthread_t thread;
	struct rng seeds;
	uint64_t seed;
	int status;

	status = parse(args, &options) ?: option_seed(args, &seed) ?: open_end(&out.from, a) ?:
		 open_end(&back.from, b) ?: cli_finish(print_ends(args, a, b));
	if (status)
		return status;
	out.to = back.from;
	back.to = out.from;
	rng_seed(&seeds, seed);
	wire_init(&out, &options, &seeds);
	wire_init(&back, &options, &seeds);
	if (!pthread_create(&thread, NULL, carry, &back))
		carry(&out);
	return cli_fail(CLI_SYSTEM, "cannot start a thread");
}

static const struct argp_option own_options[] = {
	{ "speed", OPT_SPEED, "N", .doc = "baud, at ten bits a byte (default: no limit)" },
	{ "bsc", OPT_BSC, "P", .doc = "flip each bit with probability P" },
	{ "burst", OPT_BURST, "N", .doc = "N wrong bytes in a row; needs --gap" },
	{ "gap", OPT_GAP, "G", .doc = "G good bytes between bursts on average" },
	{ "lose", OPT_LOSE, "P", .doc = "lose each byte with probability P" },
	{ "lose-burst", OPT_LOSE_BURST, "N", .doc = "each loss takes N bytes in a row" },
	{}
};

const struct command command_line = {
	.name = "line",
	.summary = "join two pseudo-terminals by a noisy serial line",
	.doc = "Prints the paths of two new terminals, and carries bytes between them until it\n"
	       "is killed. The kinds of damage mix freely, and apply in both directions.\n"
	       "\vExamples:\n"
	       "  kfecsim line --speed 115200 --bsc 1e-3\n"
	       "  kfecsim line --speed 9600 --lose 1e-4 --lose-burst 200",
	.options = own_options,
	.run = run,
};
