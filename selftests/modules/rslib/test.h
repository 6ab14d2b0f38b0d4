/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_RSLIB_TEST_H
#define KFEC_RSLIB_TEST_H

#include <linux/rslib.h>
#include <linux/seq_file.h>

#include "../smoke/places.h"

extern unsigned int rslib_test_seed;
extern unsigned int rslib_test_place;
extern bool rslib_test_oracle;

int rslib_test_transcribe(struct seq_file *file, unsigned int index);
int rslib_test_run(const char *name);

#endif /* KFEC_RSLIB_TEST_H */
