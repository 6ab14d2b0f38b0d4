// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The results side by side. A line of input is either the heading of a new row
 * or a panel: its picture's file, a title and a caption, separated by tabs.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "picture.h"

#define MARGIN		20
#define HEADING_HEIGHT	40
#define LABEL_HEIGHT	52

struct sheet {
	cairo_t *cr;
	int x, width, height;
};

static int load_picture(const char *path, uint32_t *pixels)
{
	static uint8_t bytes[PICTURE_BYTES + 1];
	FILE *file = fopen(path, "rb");
	size_t len, i;

	if (!file)
		return cli_fail(CLI_SYSTEM, "%s: %s", path, strerror(errno));
	len = fread(bytes, 1, sizeof(bytes), file);
	fclose(file);
	if (len != PICTURE_BYTES || !pixels)
		return cli_fail(CLI_USAGE, "%s: not a picture of %lu bytes", path, PICTURE_BYTES);
	for (i = 0; i < len; i += 3)
		*pixels++ = bytes[i] << 16 | bytes[i + 1] << 8 | bytes[i + 2];
	return CLI_OK;
}

static void add_row(struct sheet *sheet, const char *heading)
{
	set_colour(sheet->cr, 0xffd479, 1);
	put_text(sheet->cr, MARGIN, sheet->height + HEADING_HEIGHT - 6, 20,
		 CAIRO_FONT_WEIGHT_NORMAL, heading);
	sheet->x = MARGIN;
	sheet->height += HEADING_HEIGHT + PICTURE_HEIGHT + LABEL_HEIGHT + MARGIN;
}

static int add_panel(struct sheet *sheet, const char *path, const char *title, const char *caption)
{
	cairo_surface_t *picture = cairo_image_surface_create(CAIRO_FORMAT_RGB24, PICTURE_WIDTH,
							      PICTURE_HEIGHT);
	int status = load_picture(path, picture_pixels(picture));
	int bottom = sheet->height - LABEL_HEIGHT - MARGIN / 2;

	cairo_surface_mark_dirty(picture);
	cairo_set_source_surface(sheet->cr, picture, sheet->x, bottom - PICTURE_HEIGHT);
	cairo_paint(sheet->cr);
	cairo_surface_destroy(picture);

	set_colour(sheet->cr, 0xffffff, 1);
	put_text(sheet->cr, sheet->x, bottom + 25, 17, CAIRO_FONT_WEIGHT_BOLD, title);
	set_colour(sheet->cr, 0xb4bac8, 1);
	put_text(sheet->cr, sheet->x, bottom + 46, 15, CAIRO_FONT_WEIGHT_NORMAL, caption);

	sheet->x += PICTURE_WIDTH + MARGIN;
	if (sheet->x > sheet->width)
		sheet->width = sheet->x;
	return status;
}

static int save(const struct sheet *sheet, cairo_surface_t *drawing, const char *path)
{
	cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, sheet->width,
							    sheet->height);
	cairo_t *cr = cairo_create(image);
	cairo_status_t result;

	set_colour(cr, 0x20232b, 1);
	cairo_paint(cr);
	cairo_set_source_surface(cr, drawing, 0, 0);
	cairo_paint(cr);
	result = cairo_status(sheet->cr) ?: cairo_surface_write_to_png(image, path);
	cairo_destroy(cr);
	cairo_surface_destroy(image);
	if (result)
		return cli_fail(CLI_SYSTEM, "%s: %s", path, cairo_status_to_string(result));
	return CLI_OK;
}

int sheet_write(const char *path)
{
	/* The size is known only at the end, so record the drawing first. */
	cairo_surface_t *drawing = cairo_recording_surface_create(CAIRO_CONTENT_COLOR_ALPHA, NULL);
	struct sheet sheet = { .cr = cairo_create(drawing) };
	int status = CLI_OK;
	char line[512];

	while (!status && fgets(line, sizeof(line), stdin)) {
		char *rest = line, *first = strsep(&rest, "\t\n");
		char *title = strsep(&rest, "\t\n"), *caption = strsep(&rest, "\t\n");

		if (caption)
			status = add_panel(&sheet, first, title, caption);
		else
			add_row(&sheet, first);
	}
	status = status ?: save(&sheet, drawing, path);
	cairo_destroy(sheet.cr);
	cairo_surface_destroy(drawing);
	return status;
}
