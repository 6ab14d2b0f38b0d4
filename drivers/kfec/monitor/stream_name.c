// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A context's stream in the table of named streams. */
#include <linux/err.h>
#include <linux/export.h>

#include "core/stream.h"
#include "memory.h"
#include "monitor/monitor.h"

/* @earlier is what the stream did before its last reset: counters only rise. */
struct named {
	struct kfec_observer observer;
	struct kfec_monitor *monitor;
	struct kfec_totals earlier;
};

static void named_update(struct kfec_observer *observer, const struct kfec_totals *totals,
			 bool resetting)
{
	struct named *named = container_of(observer, struct named, observer);
	struct kfec_totals sum = named->earlier;

	kfec_totals_add(&sum, totals);
	if (resetting) {
		sum.locked = 0;
		named->earlier = sum;
	}
	kfec_monitor_publish(named->monitor, &sum);
}

static void named_destroy(struct kfec_observer *observer)
{
	struct named *named = container_of(observer, struct named, observer);

	kfec_monitor_destroy(named->monitor);
	kvfree(named);
}

/**
 * kfec_stream_name() - show a stream's lock and counters over netlink
 * @ctx: a context whose stream has no name yet
 * @name: as a profile's; unique among the streams of its direction
 *
 * The name lasts over a reset, which does not lower the counters, until the
 * next kfec_stream_start(). Each push then updates them, and so must not be
 * made from an NMI.
 *
 * Context: May sleep.
 * Return: 0, -EINVAL, -EEXIST, -ENOSPC or -ENOMEM.
 */
int kfec_stream_name(struct kfec_ctx *ctx, const char *name)
{
	struct kfec_stream *stream = ctx->stream;
	struct kfec_monitor *monitor;
	struct named *named;

	if (!stream || stream->observer || !name)
		return kfec_refuse(&ctx->error, "this needs a name, and a started stream with none");
	monitor = kfec_monitor_create(name, ctx->code, stream->direction, &ctx->error);
	if (IS_ERR(monitor))
		return PTR_ERR(monitor);
	named = kfec_zalloc(sizeof(*named));
	if (!named) {
		kfec_monitor_destroy(monitor);
		kfec_error_set(&ctx->error, "out of memory");
		return -ENOMEM;
	}

	named->observer.update = named_update;
	named->observer.destroy = named_destroy;
	named->monitor = monitor;
	stream->observer = &named->observer;
	named_update(stream->observer, &stream->at.totals, false);
	return 0;
}
EXPORT_SYMBOL_GPL(kfec_stream_name);
