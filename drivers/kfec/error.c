// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/kernel.h>

#include "compat.h"
#include "error.h"

/* Messages quote what users typed and end up in logs, so only ASCII survives. */
void kfec_error_set(struct kfec_error *error, const char *format, ...)
{
	va_list args;
	char *c;

	if (!error)
		return;

	va_start(args, format);
	vsnprintf(error->text, sizeof(error->text), format, args);
	va_end(args);

	for (c = error->text; *c; c++)
		if (*c < ' ' || *c > '~')
			*c = '?';
}
EXPORT_SYMBOL_KFEC(kfec_error_set);
