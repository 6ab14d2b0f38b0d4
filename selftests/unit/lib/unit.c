// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "unit.h"

struct rng rng;

static __attribute__((constructor)) void seed(void)
{
	rng_init(&rng, 1);
}

bool is_accepted(const char *spec)
{
	struct kfec_code *code = kfec_code_create(spec, NULL);

	if (IS_ERR(code))
		return false;
	kfec_code_put(code);
	return true;
}

bool is_refused(const char *spec, const char *cause)
{
	struct kfec_error error = {};

	if (PTR_ERR(kfec_code_create(spec, &error)) == -EINVAL && strstr(error.text, cause))
		return true;
	printf("# %s: '%s' where '%s' was due\n", spec, error.text, cause);
	return false;
}

struct bytes transmit(struct bytes coded, double level, double sigma)
{
	struct bytes soft = bytes_empty(8 * coded.len);

	channel_send(&soft, &rng, coded, level, sigma);
	return soft;
}
