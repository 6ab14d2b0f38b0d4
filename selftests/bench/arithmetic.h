/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The core's two kinds of arithmetic in GF(256), for files that cannot see its headers. */
#ifndef KFEC_BENCH_ARITHMETIC_H
#define KFEC_BENCH_ARITHMETIC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct field;

/* NULL if out of memory. */
struct field *field_create(void);
void field_destroy(struct field *field);

/* Rewrites @count elements in the normal basis, or back in the tables' basis. */
void field_convert(const struct field *field, uint8_t *elements, size_t count, bool to_normal);

/* Each of the first @count elements at @in, times or over the one @count after it. */
typedef void field_job(const struct field *field, const uint8_t *in, uint8_t *out, size_t count);
field_job field_table_multiply, field_table_divide, field_normal_multiply, field_normal_divide;

#endif /* KFEC_BENCH_ARITHMETIC_H */
