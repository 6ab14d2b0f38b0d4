// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Pumps. What is written waits in a ring, from which a task encodes and transmits it: so
 * a writer may be an interrupt, and the link may sleep. What is received is decoded where
 * it arrives, since a link of cells cannot wait. A work item takes over when that would
 * take too long, as with aal1 when the end of an outage releases thousands of blocks.
 */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/kfec_pump.h>
#include <linux/mutex.h>
#include <linux/sizes.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "api/cell.h"
#include "api/compat.h"
#include "codecs/cell/cell.h"

#define RING_BYTES	((unsigned int)SZ_4K)

/* The most steps for one cell where it arrives. It can end one block and complete the next. */
#define CELL_STEPS	32
#define BLOCK_STEPS	(CELL_STEPS / 2)

enum request { REQUEST_NONE, REQUEST_FLUSH, REQUEST_END };

/**
 * struct outbound - from the writer to the link
 * @lock: guards the next five
 * @ring: bytes that the sender has not taken; @cell and the window follow it in memory
 * @head: where the next is written, modulo the size of @ring
 * @tail: where the oldest is, likewise
 * @request: what to do once it is empty
 * @busy: something that was written or requested has not been transmitted
 * @task: guards all below, and is held around the driver's two operations
 * @sender: NULL if the pump only receives
 * @cell: the one being transmitted
 * @left: bytes at its end that the link has not taken
 * @stalled: the link owes a wake-up
 * @dirty: the sender has had bytes since the last flush
 * @ended: it has had none since the end of a stream
 * @since: when the flush timer started, in jiffies
 * @work: transmits; also the flush timer
 */
struct outbound {
	spinlock_t lock;	/* see above */
	u8 *ring;
	unsigned int head;
	unsigned int tail;
	enum request request;
	bool busy;

	struct mutex task;	/* taken before @lock */
	struct kfec_cell_tx *sender;
	u8 *cell;
	size_t left;
	bool stalled;
	bool dirty;
	bool ended;
	unsigned long since;
	struct delayed_work work;
};

/**
 * struct inbound - from the link to the reader
 * @task: held while catching up, so that a flush follows the input that the driver kept
 * @lock: guards all below
 * @receiver: NULL if the pump only sends
 * @window: on a serial line, input that is not yet cut into cells
 * @block: the one that the driver has refused, if any
 * @request: what to do once all input is decoded
 * @behind: steps are left to do, and no input is taken until they are done
 * @held: the driver has held input back meanwhile, or may have
 * @ended: input is dropped
 * @since: when the flush timer started, in jiffies
 * @work: catches up; also the flush timer
 */
struct inbound {
	struct mutex task;	/* taken before @lock */
	spinlock_t lock;	/* see above */
	struct kfec_cell_rx *receiver;
	struct kfec_delineation *window;
	const struct kfec_cell_block *block;
	enum request request;
	bool behind;
	bool held;
	bool ended;
	unsigned long since;
	struct delayed_work work;
};

/* Of @status, &outbound.lock guards the padding and &inbound.lock the last failure. */
struct kfec_pump {
	const struct kfec_pump_ops *ops;
	void *priv;
	unsigned int flags;
	unsigned int send_ms;
	unsigned int receive_ms;
	struct kfec_pump_status status;
	spinlock_t work_lock;	/* innermost; orders queueing work against @stopped */
	bool stopped;
	struct outbound out;
	struct inbound in;
};

/* Queues @work after @delay jiffies. If it is pending, only a @delay of 0 moves it. */
static void run_after(struct kfec_pump *pump, struct delayed_work *work, unsigned long delay)
{
	unsigned long flags;

	spin_lock_irqsave(&pump->work_lock, flags);
	if (!pump->stopped && !queue_delayed_work(system_dfl_wq, work, delay) && !delay)
		mod_delayed_work(system_dfl_wq, work, 0);
	spin_unlock_irqrestore(&pump->work_lock, flags);
}

/* Whether @ms have passed @since; if not, @work runs when they have. 0 is never. */
static bool expired(struct kfec_pump *pump, struct delayed_work *work, unsigned long since,
		    unsigned int ms)
{
	const unsigned long passed = jiffies - since, limit = msecs_to_jiffies(ms);

	if (passed < limit)
		run_after(pump, work, limit - passed);
	return ms && passed >= limit;
}

static void wake_writer(struct kfec_pump *pump)
{
	if (pump->ops->write_wakeup)
		pump->ops->write_wakeup(pump->priv);
}

/* On a serial line the timer runs from the oldest byte, so a trickle cannot hold that back. */
static void restart_send_timer(struct kfec_pump *pump)
{
	if (!pump->out.dirty || !(pump->flags & KFEC_PUMP_SERIAL))
		pump->out.since = jiffies;
}

static void feed_sender(struct kfec_pump *pump)
{
	struct outbound *out = &pump->out;
	unsigned int at, len;

	spin_lock_irq(&out->lock);
	at = out->tail % RING_BYTES;
	len = min(out->head - out->tail, RING_BYTES - at);
	len = len ? kfec_cell_tx_write(out->sender, out->ring + at, len) : 0;
	out->tail += len;
	spin_unlock_irq(&out->lock);
	if (!len)
		return;

	restart_send_timer(pump);
	out->dirty = true;
	out->ended = false;
	wake_writer(pump);
}

static bool offer_cell(struct kfec_pump *pump)
{
	struct outbound *out = &pump->out;

	out->left -= pump->ops->transmit(pump->priv, out->cell + pump->status.cell_size - out->left,
					 out->left);
	return !out->left;
}

/* Returns whether the link has taken all of the cell. */
static bool transmit_cell(struct kfec_pump *pump)
{
	if (!offer_cell(pump)) {
		/* Either we see the room that the link makes, or its wake-up sees the stall. */
		smp_store_mb(pump->out.stalled, true);
		if (!offer_cell(pump))
			return false;
	}
	WRITE_ONCE(pump->out.stalled, false);
	restart_send_timer(pump);
	return true;
}

/*
 * For a sender with no cell to give. Only then does the timer count, so a link that
 * pushes back gets full blocks. Returns whether there may be more to do.
 */
static bool flush_sender(struct kfec_pump *pump)
{
	struct outbound *out = &pump->out;
	enum request request;
	size_t padding;
	bool done;

	spin_lock_irq(&out->lock);
	if (out->head != out->tail) {
		spin_unlock_irq(&out->lock);
		return true;
	}
	request = out->request;
	out->request = REQUEST_NONE;
	done = out->busy && !request && !out->dirty;
	out->busy &= !done;
	spin_unlock_irq(&out->lock);

	if (done || request == REQUEST_END)
		wake_writer(pump);
	if (!request &&
	    !(out->dirty && expired(pump, &out->work, out->since, READ_ONCE(pump->send_ms))))
		return false;

	padding = kfec_cell_tx_flush(out->sender);
	out->dirty = false;
	if (request == REQUEST_END && !out->ended) {
		kfec_cell_tx_finish(out->sender);
		out->ended = true;
	}
	spin_lock_irq(&out->lock);
	pump->status.padding += padding;
	spin_unlock_irq(&out->lock);
	return true;
}

/**
 * kfec_pump_transmit() - transmit now what a pump's work item is about to
 * @pump: the pump
 *
 * For a driver that wants it done on return, as far as the link has room.
 *
 * Context: May sleep.
 */
void kfec_pump_transmit(struct kfec_pump *pump)
{
	struct outbound *out = &pump->out;

	mutex_lock(&out->task);
	while (out->sender && !READ_ONCE(pump->stopped)) {
		feed_sender(pump);
		if (!out->left && kfec_cell_tx_get(out->sender, out->cell))
			out->left = pump->status.cell_size;
		if (!(out->left ? transmit_cell(pump) : flush_sender(pump)))
			break;
		cond_resched();
	}
	mutex_unlock(&out->task);
}
EXPORT_SYMBOL_GPL(kfec_pump_transmit);

static void send_work(struct work_struct *work)
{
	kfec_pump_transmit(container_of(work, struct kfec_pump, out.work.work));
}

static size_t ring_room(const struct kfec_pump *pump)
{
	const struct outbound *out = &pump->out;

	if (!out->sender || out->request == REQUEST_END || READ_ONCE(pump->stopped))
		return 0;
	return RING_BYTES - (out->head - out->tail);
}

/**
 * kfec_pump_write() - give a pump bytes to send
 * @pump: the pump
 * @data: the bytes, which it copies
 * @len: how many
 *
 * Return: how many it took: all, or kfec_pump_write_room().
 */
size_t kfec_pump_write(struct kfec_pump *pump, const void *data, size_t len)
{
	struct outbound *out = &pump->out;
	unsigned long flags;
	size_t at, first;

	spin_lock_irqsave(&out->lock, flags);
	len = min(len, ring_room(pump));
	if (len) {
		at = out->head % RING_BYTES;
		first = min_t(size_t, len, RING_BYTES - at);
		memcpy(out->ring + at, data, first);
		memcpy(out->ring, data + first, len - first);
		out->head += len;
		out->busy = true;
		run_after(pump, &out->work, 0);
	}
	spin_unlock_irqrestore(&out->lock, flags);
	return len;
}
EXPORT_SYMBOL_GPL(kfec_pump_write);

/**
 * kfec_pump_write_room() - find how much a pump would take
 * @pump: the pump
 *
 * Return: up to 4096 bytes. Only writing, ending the stream and stopping lower it.
 */
size_t kfec_pump_write_room(struct kfec_pump *pump)
{
	unsigned long flags;
	size_t room;

	spin_lock_irqsave(&pump->out.lock, flags);
	room = ring_room(pump);
	spin_unlock_irqrestore(&pump->out.lock, flags);
	return room;
}
EXPORT_SYMBOL_GPL(kfec_pump_write_room);

/**
 * kfec_pump_pending() - find whether a pump has anything left to transmit
 * @pump: the pump
 *
 * Return: 0 if the link has taken all, or the pump has stopped. Else the bytes that
 * wait for the sender, or 1 if none do.
 */
size_t kfec_pump_pending(struct kfec_pump *pump)
{
	struct outbound *out = &pump->out;
	unsigned long flags;
	size_t len;

	spin_lock_irqsave(&out->lock, flags);
	len = out->head - out->tail ?: out->busy;
	spin_unlock_irqrestore(&out->lock, flags);
	return READ_ONCE(pump->stopped) ? 0 : len;
}
EXPORT_SYMBOL_GPL(kfec_pump_pending);

/**
 * kfec_pump_flush() - have what was written sent, without waiting for the timer
 * @pump: the pump
 * @end: also end the stream, as kfec_cell_tx_finish(), unless nothing was written since
 *	the last end. Writes are refused until the sender has got that far.
 *
 * It is done when kfec_pump_pending() is 0.
 */
void kfec_pump_flush(struct kfec_pump *pump, bool end)
{
	struct outbound *out = &pump->out;
	unsigned long flags;

	spin_lock_irqsave(&out->lock, flags);
	if (out->request != REQUEST_END)
		out->request = end ? REQUEST_END : REQUEST_FLUSH;
	out->busy = out->sender;
	spin_unlock_irqrestore(&out->lock, flags);
	run_after(pump, &out->work, 0);
}
EXPORT_SYMBOL_GPL(kfec_pump_flush);

/**
 * kfec_pump_discard() - drop the bytes that wait for a pump's sender
 * @pump: the pump
 *
 * What the sender has taken, up to two blocks, is still sent. The room is there on
 * return, and no wake-up announces it.
 */
void kfec_pump_discard(struct kfec_pump *pump)
{
	unsigned long flags;

	spin_lock_irqsave(&pump->out.lock, flags);
	pump->out.head = pump->out.tail;
	spin_unlock_irqrestore(&pump->out.lock, flags);
}
EXPORT_SYMBOL_GPL(kfec_pump_discard);

/**
 * kfec_pump_transmit_wakeup() - tell a pump that its link has room
 * @pump: the pump
 *
 * This is cheap if the pump is not waiting for that.
 */
void kfec_pump_transmit_wakeup(struct kfec_pump *pump)
{
	/* Pairs with transmit_cell(). */
	smp_mb();
	if (READ_ONCE(pump->out.stalled))
		run_after(pump, &pump->out.work, 0);
}
EXPORT_SYMBOL_GPL(kfec_pump_transmit_wakeup);

/* Returns whether the driver is done with @block. */
static bool offer_block(struct kfec_pump *pump, const struct kfec_cell_block *block)
{
	const bool ok = !block->status && !block->flags;

	if (block->status) {
		pump->status.cause = block->cause;
		pump->status.detail = block->detail;
	}
	/* The block that ends a stream can be empty. */
	if (ok ? !block->len : pump->flags & KFEC_PUMP_OK_ONLY)
		return true;
	return pump->ops->deliver(pump->priv, block);
}

/* Returns the steps that it counts as; 0 if it needs input, or the driver to take a block. */
static unsigned int receive_step(struct kfec_pump *pump)
{
	struct inbound *in = &pump->in;

	in->block = in->block ?: kfec_cell_rx_get(in->receiver);
	if (in->block) {
		if (!offer_block(pump, in->block)) {
			in->held = true;
			return 0;
		}
		in->block = NULL;
		return BLOCK_STEPS;
	}

	/* Before a flush, a header whose cell has not come must not hide those behind it. */
	if (in->window &&
	    kfec_delineation_next(in->window, kfec_cell_rx_receiver(in->receiver), in->request))
		return 1;
	if (!in->request)
		return 0;
	if (in->request == REQUEST_END)
		kfec_cell_rx_finish(in->receiver);
	else
		kfec_cell_rx_flush(in->receiver);
	in->request = REQUEST_NONE;
	return 1;
}

/* Takes up to a cell of input, and decodes it if that is quick. Returns how much it took. */
static size_t receive_cell(struct kfec_pump *pump, const u8 *data, size_t len)
{
	const unsigned int ms = READ_ONCE(pump->receive_ms);
	struct inbound *in = &pump->in;
	struct kfec_receiver *receiver = kfec_cell_rx_receiver(in->receiver);
	unsigned int steps, total = 0;

	len = min(len, pump->status.cell_size);
	if (in->window) {
		len = kfec_delineation_fill(in->window, data, NULL, len);
		receiver->offset += len;
		receiver->counts.bytes_in += len;
	} else if (len == pump->status.cell_size) {
		kfec_cell_rx_put(in->receiver, data, 0);
	} else {
		receiver->counts.skipped += len;
		receiver->counts.bytes_in += len;
	}

	do {
		steps = receive_step(pump);
		total += steps;
	} while (steps && total < CELL_STEPS);

	in->behind = steps || in->block;
	in->since = jiffies;
	if (steps)
		run_after(pump, &in->work, 0);
	else if (ms && !delayed_work_pending(&in->work))
		run_after(pump, &in->work, msecs_to_jiffies(ms));
	return len;
}

/**
 * kfec_pump_receive() - give a pump what its link has received
 * @pump: the pump
 * @data: on a serial line any bytes, else whole cells; a part of one is dropped
 * @len: how many bytes
 *
 * It decodes them here, and disables interrupts for a cell or two blocks at a time.
 *
 * Return: how many it took. That is short while the driver refuses a block, or a work
 * item catches up: keep the rest for &kfec_pump_ops.receive_wakeup. A pump that has
 * stopped, or receives no more, takes all and drops it.
 */
size_t kfec_pump_receive(struct kfec_pump *pump, const void *data, size_t len)
{
	struct inbound *in = &pump->in;
	size_t done = 0, taken = 1;
	unsigned long flags;

	for (; taken && done < len; done += taken) {
		spin_lock_irqsave(&in->lock, flags);
		if (!in->receiver || in->ended || READ_ONCE(pump->stopped))
			taken = len - done;
		else
			taken = in->behind ? 0 : receive_cell(pump, data + done, len - done);
		in->held |= !taken;
		spin_unlock_irqrestore(&in->lock, flags);
	}
	return done;
}
EXPORT_SYMBOL_GPL(kfec_pump_receive);

/* Called with both locks, and drops the inner one between steps. Stops at a refused block. */
static void catch_up(struct kfec_pump *pump)
	__must_hold(&pump->in.lock)
{
	struct inbound *in = &pump->in;

	while (in->behind && !READ_ONCE(pump->stopped)) {
		bool wake = false;

		if (!receive_step(pump)) {
			if (in->block)
				return;
			in->behind = false;
			swap(wake, in->held);
		}
		/* A link that was held up has not been quiet. */
		if (wake)
			in->since = jiffies;
		spin_unlock_irq(&in->lock);
		if (wake && pump->ops->receive_wakeup)
			pump->ops->receive_wakeup(pump->priv);
		cond_resched();
		spin_lock_irq(&in->lock);
	}
}

/* Catches up, and then carries out @request, or a flush if the timer has run out. */
static void run_receiver(struct kfec_pump *pump, enum request request)
{
	struct inbound *in = &pump->in;

	if (!in->receiver)
		return;

	mutex_lock(&in->task);
	spin_lock_irq(&in->lock);
	catch_up(pump);
	if (!request && !in->behind &&
	    expired(pump, &in->work, in->since, READ_ONCE(pump->receive_ms)))
		request = REQUEST_FLUSH;
	if (request && !in->ended) {
		in->request = request;
		in->ended = request == REQUEST_END;
		in->behind = true;
		catch_up(pump);
		/* The end of a hold has restarted the timer. */
		expired(pump, &in->work, in->since, READ_ONCE(pump->receive_ms));
	}
	spin_unlock_irq(&in->lock);
	mutex_unlock(&in->task);
}

static void receive_work(struct work_struct *work)
{
	run_receiver(container_of(work, struct kfec_pump, in.work.work), REQUEST_NONE);
}

/**
 * kfec_pump_receive_flush() - make a pump stop waiting for missing cells
 * @pump: the pump
 * @end: no more will ever come, as for kfec_cell_rx_finish()
 *
 * On return all has been delivered, unless the driver has refused a block.
 *
 * Context: May sleep.
 */
void kfec_pump_receive_flush(struct kfec_pump *pump, bool end)
{
	run_receiver(pump, end ? REQUEST_END : REQUEST_FLUSH);
}
EXPORT_SYMBOL_GPL(kfec_pump_receive_flush);

/**
 * kfec_pump_deliver_wakeup() - tell a pump that its driver has room for a block again
 * @pump: the pump
 */
void kfec_pump_deliver_wakeup(struct kfec_pump *pump)
{
	run_after(pump, &pump->in.work, 0);
}
EXPORT_SYMBOL_GPL(kfec_pump_deliver_wakeup);

/**
 * kfec_pump_set_timers() - set a pump's flush times, for the open blocks too
 * @pump: the pump
 * @send_ms: a short block is sent after so long with no write and no cell to transmit.
 *	On a serial line the time runs from its first byte instead. 0 is never.
 * @receive_ms: missing cells count as lost after so long with no input. Time in which
 *	the driver refuses a block does not count. 0 is never.
 */
void kfec_pump_set_timers(struct kfec_pump *pump, unsigned int send_ms, unsigned int receive_ms)
{
	WRITE_ONCE(pump->send_ms, send_ms);
	WRITE_ONCE(pump->receive_ms, receive_ms);
	run_after(pump, &pump->out.work, 0);
	run_after(pump, &pump->in.work, 0);
}
EXPORT_SYMBOL_GPL(kfec_pump_set_timers);

void kfec_pump_status(struct kfec_pump *pump, struct kfec_pump_status *status)
{
	unsigned long flags;

	spin_lock_irqsave(&pump->in.lock, flags);
	spin_lock(&pump->out.lock);
	*status = pump->status;
	spin_unlock(&pump->out.lock);
	if (pump->in.receiver)
		status->received = *kfec_cell_rx_totals(pump->in.receiver);
	spin_unlock_irqrestore(&pump->in.lock, flags);
}
EXPORT_SYMBOL_GPL(kfec_pump_status);

static int out_of_memory(struct kfec_error *error)
{
	kfec_error_set(error, "out of memory");
	return -ENOMEM;
}

static int create_sender(struct kfec_pump *pump, const struct kfec_pump_config *config,
			 struct kfec_error *error)
{
	struct kfec_cell_tx *sender = kfec_cell_tx_create(config->spec, config->name, 0, error);

	if (IS_ERR(sender))
		return PTR_ERR(sender);
	pump->out.sender = sender;
	pump->status.info = kfec_cell_tx_info(sender);
	pump->status.pads = kfec_cell_tx_pads(sender);
	pump->status.cell_size = kfec_cell_tx_cell_size(sender);
	return 0;
}

static int create_receiver(struct kfec_pump *pump, const struct kfec_pump_config *config,
			   struct kfec_error *error)
{
	struct kfec_pump_status *status = &pump->status;
	struct inbound *in = &pump->in;
	struct kfec_cell_rx *receiver;

	if (pump->out.sender)
		receiver = kfec_cell_rx_create_beside(pump->out.sender, config->name, error);
	else
		receiver = kfec_cell_rx_create(config->spec, config->name, 0, error);
	if (IS_ERR(receiver))
		return PTR_ERR(receiver);
	in->receiver = receiver;
	status->info = kfec_cell_rx_info(receiver);
	status->cell_size = kfec_cell_rx_cell_size(receiver);
	status->block_max = kfec_cell_rx_block_max(receiver);
	return 0;
}

/* In one piece, since each allocation is rounded up to a power of two. */
static int create_buffers(struct kfec_pump *pump, struct kfec_error *error)
{
	const size_t cell_size = pump->status.cell_size;
	const size_t window_size = KFEC_DELINEATION_WINDOW_FOR(cell_size);
	const size_t window_at = ALIGN(RING_BYTES + cell_size, KFEC_ALIGN);
	const bool serial = pump->flags & KFEC_PUMP_SERIAL;
	u8 *memory;

	if (serial && !(pump->status.info->flags & KFEC_CODE_CHECKED))
		return kfec_refuse(error, "aal1 cannot find its cells on a serial line: use cells");
	memory = kfec_zalloc(window_at +
			     (serial ? struct_size(pump->in.window, bytes, window_size) : 0));
	if (!memory)
		return out_of_memory(error);

	pump->out.ring = memory;
	pump->out.cell = memory + RING_BYTES;
	if (serial) {
		pump->in.window = (struct kfec_delineation *)(memory + window_at);
		pump->in.window->size = window_size;
	}
	return 0;
}

/**
 * kfec_pump_create() - make a pump
 * @config: what from
 * @error: NULL, or where the reason for a failure goes
 *
 * It allocates nothing later. No operation is called before the first write, flush or input.
 *
 * Context: May sleep.
 * Return: the pump, or an ERR_PTR() as from kfec_cell_tx_create().
 */
struct kfec_pump *kfec_pump_create(const struct kfec_pump_config *config, struct kfec_error *error)
{
	const struct kfec_pump_ops *ops = config->ops;
	struct kfec_pump *pump;
	int err = 0;

	if (config->flags & ~(KFEC_PUMP_SERIAL | KFEC_PUMP_OK_ONLY))
		return ERR_PTR(kfec_refuse(error, "unknown flags %#x", config->flags));
	if (!ops || (!ops->transmit && !ops->deliver))
		return ERR_PTR(kfec_refuse(error, "a pump must send or receive"));
	pump = kfec_zalloc(sizeof(*pump));
	if (!pump)
		return ERR_PTR(out_of_memory(error));

	pump->ops = ops;
	pump->priv = config->priv;
	pump->flags = config->flags;
	pump->send_ms = config->send_ms;
	pump->receive_ms = config->receive_ms;
	spin_lock_init(&pump->work_lock);
	spin_lock_init(&pump->out.lock);
	mutex_init(&pump->out.task);
	INIT_DELAYED_WORK(&pump->out.work, send_work);
	spin_lock_init(&pump->in.lock);
	mutex_init(&pump->in.task);
	INIT_DELAYED_WORK(&pump->in.work, receive_work);
	pump->in.since = jiffies;

	if (ops->transmit)
		err = create_sender(pump, config, error);
	if (!err && ops->deliver)
		err = create_receiver(pump, config, error);
	err = err ?: create_buffers(pump, error);
	if (!err)
		return pump;
	kfec_pump_destroy(pump);
	return ERR_PTR(err);
}
EXPORT_SYMBOL_GPL(kfec_pump_create);

/**
 * kfec_pump_stop() - stop a pump for good
 * @pump: the pump
 *
 * On return none of its operations runs, or will. The driver may go on calling it, to
 * no effect, until its link is closed.
 *
 * Context: May sleep.
 */
void kfec_pump_stop(struct kfec_pump *pump)
{
	spin_lock_irq(&pump->work_lock);
	WRITE_ONCE(pump->stopped, true);
	spin_unlock_irq(&pump->work_lock);
	cancel_delayed_work_sync(&pump->out.work);
	cancel_delayed_work_sync(&pump->in.work);

	/* The driver's own calls run its operations too, each under one of these locks. */
	mutex_lock(&pump->out.task);
	mutex_unlock(&pump->out.task);
	mutex_lock(&pump->in.task);
	spin_lock_irq(&pump->in.lock);
	spin_unlock_irq(&pump->in.lock);
	mutex_unlock(&pump->in.task);
}
EXPORT_SYMBOL_GPL(kfec_pump_stop);

/**
 * kfec_pump_destroy() - stop a pump and free it, with whatever it holds
 * @pump: the pump, or NULL; only its own operations may still be calling it
 *
 * Context: May sleep.
 */
void kfec_pump_destroy(struct kfec_pump *pump)
{
	if (!pump)
		return;
	kfec_pump_stop(pump);
	kfec_cell_tx_destroy(pump->out.sender);
	kfec_cell_rx_destroy(pump->in.receiver);
	kvfree(pump->out.ring);
	kvfree(pump);
}
EXPORT_SYMBOL_GPL(kfec_pump_destroy);
