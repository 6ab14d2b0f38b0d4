// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <stdlib.h>

#include "arithmetic.h"
#include "gf/normal.h"

/* Of all this field's normal bases, that of alpha^19 has the fewest product terms. */
#define POLY		0x187
#define DELTA_LOG	19

struct field {
	struct kfec_gf gf;
	struct kfec_gf_normal normal;
};

struct field *field_create(void)
{
	struct field *field = calloc(1, sizeof(*field));

	if (field && (kfec_gf_init(&field->gf, POLY, KFEC_GF_CONVENTIONAL) ||
		      kfec_gf_normal_init(&field->normal, &field->gf, DELTA_LOG))) {
		field_destroy(field);
		return NULL;
	}
	return field;
}

void field_destroy(struct field *field)
{
	kfec_gf_cleanup(&field->gf);
	free(field);
}

void field_convert(const struct field *field, uint8_t *elements, size_t count, bool to_normal)
{
	for (; count--; elements++)
		*elements = to_normal ? kfec_gf_to_normal(&field->normal, *elements) :
					kfec_gf_from_normal(&field->normal, *elements);
}

void field_table_multiply(const struct field *field, const uint8_t *in, uint8_t *out, size_t count)
{
	for (size_t i = 0; i < count; i++)
		out[i] = kfec_gf_mul(&field->gf, in[i], in[count + i]);
}

void field_table_divide(const struct field *field, const uint8_t *in, uint8_t *out, size_t count)
{
	for (size_t i = 0; i < count; i++)
		out[i] = kfec_gf_div(&field->gf, in[i], in[count + i]);
}

void field_normal_multiply(const struct field *field, const uint8_t *in, uint8_t *out, size_t count)
{
	for (size_t i = 0; i < count; i++)
		out[i] = kfec_gf_normal_mul(&field->normal, in[i], in[count + i]);
}

void field_normal_divide(const struct field *field, const uint8_t *in, uint8_t *out, size_t count)
{
	for (size_t i = 0; i < count; i++)
		out[i] = kfec_gf_normal_mul(&field->normal, in[i],
					    kfec_gf_normal_invert(&field->normal, in[count + i]));
}
