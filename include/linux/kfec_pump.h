/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A pump runs a driver's cell sender and receiver, with their locks, flush timers
 * and flow control: see Documentation/codes/cells.rst.
 *
 *   kfec_pump_write()  ->  sender    ->  transmit()
 *   deliver()          <-  receiver  <-  kfec_pump_receive()
 *
 * Any call may be made while others run, and in any context unless it may sleep.
 */
#ifndef _LINUX_KFEC_PUMP_H
#define _LINUX_KFEC_PUMP_H

#include <linux/kfec_cell.h>

struct kfec_pump;

/* The link is a serial line: bytes, with no cell boundaries. Needs the cells codec. */
#define KFEC_PUMP_SERIAL	BIT(0)
/* Blocks that failed or are unverified, and reports, are counted but not delivered. */
#define KFEC_PUMP_OK_ONLY	BIT(1)

/**
 * struct kfec_pump_ops - what a pump calls in its driver
 * @transmit: NULL if the pump only receives. Gives the link a cell, or the rest of one,
 *	and returns how many bytes it took. If that is not all, call
 *	kfec_pump_transmit_wakeup() when it has room. May sleep; never runs twice at once.
 * @write_wakeup: optional; kfec_pump_write_room() has risen, or kfec_pump_pending() has
 *	fallen to 0. May sleep, and may write.
 * @deliver: NULL if the pump only sends. Offers the next block, which lasts until it
 *	returns. To be offered it again, return false and later call
 *	kfec_pump_deliver_wakeup(). It runs under the receiver's spinlock, so it must not
 *	sleep, receive or ask for the status.
 * @receive_wakeup: optional; kfec_pump_receive() was short, and now takes more. May
 *	sleep, and may receive.
 *
 * None may make a call on the pump that may sleep.
 */
struct kfec_pump_ops {
	size_t (*transmit)(void *priv, const u8 *data, size_t len);
	void (*write_wakeup)(void *priv);
	bool (*deliver)(void *priv, const struct kfec_cell_block *block);
	void (*receive_wakeup)(void *priv);
};

/**
 * struct kfec_pump_config - what a pump is made from
 * @spec: as for kfec_cell_tx_create()
 * @name: NULL, or the name under which administrators see both streams
 * @flags: %KFEC_PUMP_SERIAL, %KFEC_PUMP_OK_ONLY
 * @send_ms: as for kfec_pump_set_timers()
 * @receive_ms: likewise
 * @ops: must outlast the pump
 * @priv: their first argument
 */
struct kfec_pump_config {
	const char *spec;
	const char *name;
	unsigned int flags;
	unsigned int send_ms;
	unsigned int receive_ms;
	const struct kfec_pump_ops *ops;
	void *priv;
};

/**
 * struct kfec_pump_status - a pump at one moment, as kfec_pump_status() gives it
 * @info: the code that it was made with; lasts as long as the pump
 * @pads: as kfec_cell_tx_pads()
 * @cell_size: bytes in a cell that is sent, and the most in one that is received
 * @block_max: as kfec_cell_rx_block_max(), or 0 if it only sends
 * @padding: zeros that flushes have added to the data
 * @received: the receiver's counters and lock state
 * @cause: that of the last block or report that failed
 * @detail: as the cause says: with %KFEC_CAUSE_SIZE, the bytes in the far end's cells
 */
struct kfec_pump_status {
	const struct kfec_code_info *info;
	bool pads;
	size_t cell_size;
	size_t block_max;
	u64 padding;
	struct kfec_totals received;
	enum kfec_cause cause;
	unsigned int detail;
};

/* These may sleep. */
struct kfec_pump *kfec_pump_create(const struct kfec_pump_config *config, struct kfec_error *error);
void kfec_pump_stop(struct kfec_pump *pump);
void kfec_pump_destroy(struct kfec_pump *pump);
void kfec_pump_transmit(struct kfec_pump *pump);
void kfec_pump_receive_flush(struct kfec_pump *pump, bool end);

void kfec_pump_set_timers(struct kfec_pump *pump, unsigned int send_ms, unsigned int receive_ms);
void kfec_pump_status(struct kfec_pump *pump, struct kfec_pump_status *status);

size_t kfec_pump_write(struct kfec_pump *pump, const void *data, size_t len);
size_t kfec_pump_write_room(struct kfec_pump *pump);
size_t kfec_pump_pending(struct kfec_pump *pump);
void kfec_pump_flush(struct kfec_pump *pump, bool end);
void kfec_pump_discard(struct kfec_pump *pump);
void kfec_pump_transmit_wakeup(struct kfec_pump *pump);

size_t kfec_pump_receive(struct kfec_pump *pump, const void *data, size_t len);
void kfec_pump_deliver_wakeup(struct kfec_pump *pump);

#endif /* _LINUX_KFEC_PUMP_H */
