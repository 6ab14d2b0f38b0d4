// SPDX-License-Identifier: GPL-2.0 OR MIT
/* picture: the demo's helper for everything that is not coding or noise. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "picture.h"

static int draw(void)
{
	cairo_surface_t *picture = scene_draw();
	const uint32_t *pixels = picture_pixels(picture);
	size_t i;

	for (i = 0; pixels && i < PICTURE_BYTES; i++)
		putchar((uint8_t)(pixels[i / 3] >> (16 - 8 * (i % 3))));
	cairo_surface_destroy(picture);
	return pixels ? CLI_OK : cli_fail(CLI_SYSTEM, "out of memory");
}

/* Regroups the bits of standard input, one symbol to a byte. */
static int repack(unsigned int from, unsigned int to)
{
	unsigned int bits = 0, count = 0;
	int symbol;

	while ((symbol = getchar()) != EOF) {
		bits = bits << from | symbol;
		for (count += from; count >= to; count -= to)
			putchar((int)(bits >> (count - to) & ((1 << to) - 1)));
	}
	return count ? cli_fail(CLI_USAGE, "%u bits are left over", count) : CLI_OK;
}

/* Prints how many bits of standard input differ from the file's. */
static int count_errors(const char *path)
{
	FILE *sent = fopen(path, "rb");
	unsigned long errors = 0;
	int ours, theirs;

	if (!sent)
		return cli_fail(CLI_SYSTEM, "%s: %s", path, strerror(errno));
	do {
		ours = getc(sent);
		theirs = getchar();
		errors += __builtin_popcount(ours ^ theirs);
	} while (ours != EOF && theirs != EOF);
	fclose(sent);
	if (ours != theirs)
		return cli_fail(CLI_DAMAGED, "the picture changed its length");
	printf("%lu\n", errors);
	return CLI_OK;
}

static int dispatch(int argc, char **argv)
{
	if (argc == 2 && !strcmp(argv[1], "draw"))
		return draw();
	if (argc == 2 && !strcmp(argv[1], "to-5-bits"))
		return repack(8, 5);
	if (argc == 2 && !strcmp(argv[1], "from-5-bits"))
		return repack(5, 8);
	if (argc == 3 && !strcmp(argv[1], "errors"))
		return count_errors(argv[2]);
	if (argc == 3 && !strcmp(argv[1], "sheet"))
		return sheet_write(argv[2]);
	return cli_fail(CLI_USAGE, "this program is run by 'make demo'");
}

int main(int argc, char **argv)
{
	cli_init("picture");
	return cli_finish(dispatch(argc, argv));
}
