// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A ground station at dusk. Its smooth colours show every wrong bit. */
#include <math.h>

#include "picture.h"

#define HORIZON	215

static void add_stop(cairo_pattern_t *gradient, double offset, uint32_t rgb, double alpha)
{
	cairo_pattern_add_color_stop_rgba(gradient, offset, (rgb >> 16) / 255.0,
					  (rgb >> 8 & 0xff) / 255.0, (rgb & 0xff) / 255.0, alpha);
}

static void paint(cairo_t *cr, cairo_pattern_t *gradient)
{
	cairo_set_source(cr, gradient);
	cairo_paint(cr);
	cairo_pattern_destroy(gradient);
}

static void draw_sky(cairo_t *cr)
{
	cairo_pattern_t *sky = cairo_pattern_create_linear(0, 0, 0, HORIZON);
	cairo_pattern_t *sun = cairo_pattern_create_radial(265, 182, 0, 265, 182, 130);

	add_stop(sky, 0, 0x0d1442, 1);
	add_stop(sky, 0.4, 0x4a2d7f, 1);
	add_stop(sky, 0.72, 0xd4577a, 1);
	add_stop(sky, 1, 0xffb55e, 1);
	paint(cr, sky);

	add_stop(sun, 0, 0xfffbe0, 1);
	add_stop(sun, 0.2, 0xffeeb0, 1);
	add_stop(sun, 0.21, 0xffcf80, 0.65);
	add_stop(sun, 1, 0xff9060, 0);
	paint(cr, sun);
}

static void draw_ridges(cairo_t *cr)
{
	static const struct {
		double level, height, phase;
		uint32_t colour;
	} ridges[] = {
		{ HORIZON, 34, 0.6, 0xa4507c },
		{ HORIZON + 18, 28, 2.3, 0x70386f },
		{ HORIZON + 42, 24, 4.1, 0x41265a },
		{ HORIZON + 66, 8, 1.2, 0x170f2e },
	};
	size_t i;
	int x;

	for (i = 0; i < ARRAY_SIZE(ridges); i++) {
		cairo_move_to(cr, 0, PICTURE_HEIGHT);
		for (x = 0; x <= PICTURE_WIDTH; x += 2) {
			double angle = x / 70.0 + ridges[i].phase;
			double shape = 1 - fabs(sin(angle)) + 0.3 * sin(2.7 * angle) +
				       0.07 * sin(9.1 * angle);

			cairo_line_to(cr, x, ridges[i].level - ridges[i].height * shape);
		}
		cairo_line_to(cr, PICTURE_WIDTH, PICTURE_HEIGHT);
		set_colour(cr, ridges[i].colour, 1);
		cairo_fill(cr);
	}
}

static void draw_dish(cairo_t *cr)
{
	cairo_save(cr);
	cairo_translate(cr, 92, 205);
	set_colour(cr, 0x170f2e, 1);
	cairo_move_to(cr, -22, 85);
	cairo_line_to(cr, -12, 5);
	cairo_line_to(cr, -1, 5);
	cairo_line_to(cr, 14, 85);
	cairo_fill(cr);

	cairo_rotate(cr, 0.85);
	cairo_move_to(cr, -56, -14);
	cairo_curve_to(cr, -30, 24, 30, 24, 56, -14);
	cairo_fill(cr);
	cairo_move_to(cr, -38, -12);
	cairo_line_to(cr, 0, -52);
	cairo_line_to(cr, 38, -12);
	cairo_stroke(cr);
	cairo_arc(cr, 0, -52, 4.5, 0, 2 * M_PI);
	cairo_fill(cr);
	cairo_restore(cr);
}

static void draw_satellite(cairo_t *cr)
{
	int i;

	cairo_save(cr);
	cairo_translate(cr, 292, 48);
	cairo_rotate(cr, 0.9);
	for (i = 0; i < 3; i++) {
		cairo_rectangle(cr, 13 + 11 * i, -8, 9.5, 16);
		cairo_rectangle(cr, -22.5 - 11 * i, -8, 9.5, 16);
	}
	set_colour(cr, 0x6db8ff, 1);
	cairo_fill(cr);
	cairo_rectangle(cr, -8, -11, 16, 22);
	cairo_rectangle(cr, -13, -1, 26, 2);
	cairo_rectangle(cr, -2, 11, 4, 6);
	set_colour(cr, 0xffd479, 1);
	cairo_fill(cr);

	for (i = 0; i < 7; i++) {
		cairo_arc(cr, 0, 0, 34 + 21 * i, M_PI_2 - 0.17, M_PI_2 + 0.17);
		set_colour(cr, 0xffffff, 0.85 - 0.1 * i);
		cairo_stroke(cr);
	}
	cairo_restore(cr);
}

cairo_surface_t *scene_draw(void)
{
	cairo_surface_t *picture = cairo_image_surface_create(CAIRO_FORMAT_RGB24, PICTURE_WIDTH,
							      PICTURE_HEIGHT);
	cairo_t *cr = cairo_create(picture);

	draw_sky(cr);
	draw_ridges(cr);
	draw_dish(cr);
	draw_satellite(cr);
	set_colour(cr, 0xffffff, 1);
	put_text(cr, 20, 52, 40, CAIRO_FONT_WEIGHT_BOLD, "kfec");
	put_text(cr, 22, 72, 12, CAIRO_FONT_WEIGHT_NORMAL, "error correction in the kernel");
	cairo_destroy(cr);
	return picture;
}
