/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFECSIM_REPORT_H
#define KFECSIM_REPORT_H

#include <jansson.h>
#include <stdio.h>

/* Prints @object, NULL if memory ran out, as one line and frees it. Returns an exit status. */
int report_json(FILE *stream, json_t *object);

#endif /* KFECSIM_REPORT_H */
