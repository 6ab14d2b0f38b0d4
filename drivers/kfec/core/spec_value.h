/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CORE_SPEC_VALUE_H
#define KFEC_CORE_SPEC_VALUE_H

#include "codec.h"
#include "core/span.h"

int kfec_value_parse(struct kfec_value *value, const struct kfec_key *key,
		     struct kfec_span text, struct kfec_error *error);
int kfec_value_format(const struct kfec_value *value, const struct kfec_key *key,
		      char *text, size_t size);

#endif /* KFEC_CORE_SPEC_VALUE_H */
