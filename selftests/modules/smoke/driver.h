/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Small drivers that scripts steer, each by writing to its file in /proc. */
#ifndef KFEC_TEST_DRIVER_H
#define KFEC_TEST_DRIVER_H

#include <linux/err.h>
#include <linux/kfec.h>
#include <linux/kfec_cell.h>

#include "places.h"

/* An open file: what it has made so far, and the bytes of this write, with a NUL after them. */
struct driver {
	struct kfec_ctx *ctx;
	struct kfec_cell_rx *rx;
	struct kfec_cell_tx *tx;
	u64 sent, received;
	void *bytes;
	size_t len;
};

/* Makes a context and, unless @queue is NULL, a queue. Sets only those that it could make. */
int driver_open(const char *spec, unsigned int flags, struct kfec_ctx **ctx,
		struct kfec_queue **queue);

int calls_write(struct driver *driver);
int feed_write(struct driver *driver);
int loop_write(struct driver *driver);
int radio_write(struct driver *driver);

#endif /* KFEC_TEST_DRIVER_H */
