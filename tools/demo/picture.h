/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The demo's pictures. Every int result is an exit status. */
#ifndef KFEC_DEMO_PICTURE_H
#define KFEC_DEMO_PICTURE_H

#include <cairo/cairo.h>
#include <stdint.h>

#include "cli.h"

#define PICTURE_WIDTH	400
#define PICTURE_HEIGHT	300
/* On the channel a picture is bare rows of red, green and blue bytes. */
#define PICTURE_BYTES	(3UL * PICTURE_WIDTH * PICTURE_HEIGHT)

/* Gives PICTURE_WIDTH by PICTURE_HEIGHT pixels in CAIRO_FORMAT_RGB24. */
cairo_surface_t *scene_draw(void);

/* Lays out the panels that standard input lists, and writes a PNG. */
int sheet_write(const char *path);

/* @rgb is 0xrrggbb. */
static inline void set_colour(cairo_t *cr, uint32_t rgb, double alpha)
{
	cairo_set_source_rgba(cr, (rgb >> 16) / 255.0, (rgb >> 8 & 0xff) / 255.0,
			      (rgb & 0xff) / 255.0, alpha);
}

static inline void put_text(cairo_t *cr, double x, double y, double size,
			    cairo_font_weight_t weight, const char *text)
{
	cairo_select_font_face(cr, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, weight);
	cairo_set_font_size(cr, size);
	cairo_move_to(cr, x, y);
	cairo_show_text(cr, text);
	cairo_new_path(cr);
}

/* The rows of a picture's surface have no padding. */
static inline uint32_t *picture_pixels(cairo_surface_t *picture)
{
	cairo_surface_flush(picture);
	return (uint32_t *)cairo_image_surface_get_data(picture);
}

#endif /* KFEC_DEMO_PICTURE_H */
