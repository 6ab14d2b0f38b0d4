/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The part of kfecctl stats that shows drivers' named streams. */
#ifndef KFECCTL_STATS_STREAMS_H
#define KFECCTL_STATS_STREAMS_H

#include <jansson.h>

/* Both print nothing for an empty array. */
void stats_streams_table(const json_t *streams);
void stats_streams_metrics(const json_t *streams);

#endif /* KFECCTL_STATS_STREAMS_H */
