// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A radio driver. The first write to an open file is a spec, and makes a spread
 * decoder named "radio". Later writes are its input; one of a single byte resets it.
 */
#include "driver.h"

int radio_write(struct driver *driver)
{
	struct kfec_io io = { .in = driver->bytes, .in_len = driver->len };
	u8 out[256];
	int ret;

	if (!driver->ctx)
		return driver_open(driver->bytes, KFEC_CTX_MAY_SLEEP, &driver->ctx, NULL) ?:
		       kfec_stream_start(driver->ctx, KFEC_DECODE, 0) ?:
		       kfec_stream_name(driver->ctx, "radio") ?: kfec_stream_spread(driver->ctx);
	if (driver->len == 1) {
		kfec_stream_reset(driver->ctx);
		return 0;
	}
	do {
		io.out = out;
		io.out_len = sizeof(out);
		ret = kfec_stream_push(driver->ctx, &io);
	} while (!ret && !io.out_len);
	return ret;
}
