// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What checks draw their cases from, and record their results in. */
#include <err.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>

#include <linux/gcd.h>

#include "bytes.h"
#include "checkasm.h"
#include "codecs/rs/internal.h"

#define SLOT_BYTES	(2U << 20)
#define RECORD_BYTES	(4U << 20)
#define MARGIN		128
#define POISON		0xa5

static u8 *slot_end(unsigned int index)
{
	static u8 *slots[TRIAL_BUFFERS];

	if (!slots[index])
		slots[index] = bytes_new(SLOT_BYTES).data;
	return slots[index] + SLOT_BYTES;
}

void trial_begin(struct trial *t, const struct kfec_impl *impl, u64 salt)
{
	*t = (struct trial){ .impl = impl, .record = t->record ?: bytes_new(RECORD_BYTES).data };
	rng_init(&t->rng, salt);
}

static bool is_poison(const u8 *from, const u8 *to)
{
	while (from < to && *from == POISON)
		from++;
	return from == to;
}

bool trial_end(struct trial *t)
{
	kfec_ctx_destroy(t->ctx);
	for (unsigned int i = 0; i < t->n_buffers; i++) {
		const u8 *start = t->buffers[i].start;

		if (!is_poison(start - MARGIN, start) ||
		    !is_poison(start + t->buffers[i].len, slot_end(i)))
			return false;
	}
	return true;
}

unsigned int trial_pick(struct trial *t, unsigned int least, unsigned int most)
{
	unsigned int any = least + rng_below(&t->rng, most - least + 1);
	int edge = (any & ~15) + rng_below(&t->rng, 3) - 1;

	switch (rng_below(&t->rng, 8)) {
	case 0:
		return least;
	case 1:
		return most;
	case 2:
	case 3:
		return edge >= (int)least && edge <= (int)most ? edge : any;
	default:
		return any;
	}
}

void *trial_buffer(struct trial *t, size_t len, size_t align)
{
	size_t after = rng_below(&t->rng, 3) ? MARGIN + rng_below(&t->rng, KFEC_ALIGN) : 0;
	size_t span = ALIGN(len + after, align);
	u8 *start;

	if (t->n_buffers == TRIAL_BUFFERS || span + MARGIN > SLOT_BYTES)
		errx(1, "%s: no room for a buffer of %zu bytes", t->about, len);
	start = slot_end(t->n_buffers) - span;
	memset(start - MARGIN, POISON, MARGIN + span);
	t->buffers[t->n_buffers].start = start;
	t->buffers[t->n_buffers++].len = len;
	return start;
}

size_t trial_rows(struct trial *t, u8 **rows, unsigned int count, unsigned int len)
{
	size_t pitch = len + rng_below(&t->rng, 4), total = (count - 1) * pitch + len;

	rows[0] = trial_buffer(t, total, 1);
	for (unsigned int i = 1; i < count; i++)
		rows[i] = rows[i - 1] + pitch;
	return total;
}

void trial_fill(struct trial *t, void *buffer, size_t len, u8 mask)
{
	static const u8 palettes[][4] = {
		{ 0, 0, 0, 0 }, { 0xff, 0xff, 0xff, 0xff }, { 0x80, 0x80, 0x80, 0x80 },
		{ 0x7f, 0x7f, 0x7f, 0x7f }, { 0x7f, 0x80, 0x7f, 0x80 }, { 0, 0, 1, 0xff },
		{ 0, 0x7f, 0x80, 0x81 },
	};
	unsigned int kind = rng_below(&t->rng, 3 * ARRAY_SIZE(palettes));
	u8 *byte = buffer;

	rng_fill(&t->rng, buffer, len);
	for (; len; len--, byte++)
		*byte = (kind < ARRAY_SIZE(palettes) ? palettes[kind][*byte % 4] : *byte) & mask;
}

void *trial_values(struct trial *t, size_t len, size_t align, u8 mask)
{
	void *values = trial_buffer(t, len, align);

	trial_fill(t, values, len, mask);
	return values;
}

void trial_describe(struct trial *t, const char *format, ...)
{
	size_t used = strlen(t->about);
	va_list args;

	va_start(args, format);
	vsnprintf(t->about + used, sizeof(t->about) - used, format, args);
	va_end(args);
}

const struct kfec_code *trial_open(struct trial *t)
{
	t->ctx = open_ctx(t->about, t->impl);
	return t->ctx->code;
}

const struct kfec_rs *trial_open_rs(struct trial *t, unsigned int n_max, unsigned int roots_max)
{
	static const u16 polys[] = {
		0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x11d, 0x12b, 0x1f5, 0x187, 0x187, 0x187,
	};
	unsigned int poly = polys[rng_below(&t->rng, ARRAY_SIZE(polys))];
	unsigned int order = BIT(fls(poly) - 1) - 1, n = trial_pick(t, 2, min(order, n_max));
	bool dual = poly == KFEC_GF_CCSDS_POLY && rng_below(&t->rng, 2);
	unsigned int fcr = trial_pick(t, 0, order), roots, prim;

	/* Most real codes have few roots. */
	if (rng_below(&t->rng, 3))
		roots_max = min(roots_max, 34U);
	roots = trial_pick(t, 1, min(n - 1, roots_max));
	do
		prim = trial_pick(t, 1, order - 1);
	while (gcd(prim, order) != 1);

	trial_describe(t, "rs:n=%u,k=%u,poly=%#x,fcr=%u,prim=%u,basis=%s", n, n - roots, poly, fcr,
		       prim, dual ? "dual" : "conventional");
	return kfec_rs_of(trial_open(t)->params);
}

void trial_record(struct trial *t, const void *bytes, size_t len)
{
	if (len > RECORD_BYTES - t->recorded)
		errx(1, "%s: no room to record %zu bytes", t->about, len);
	memcpy(t->record + t->recorded, bytes, len);
	t->recorded += len;
}

void trial_record_number(struct trial *t, long long number)
{
	trial_record(t, &number, sizeof(number));
}

long long trial_now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1000000000LL + time.tv_nsec;
}
