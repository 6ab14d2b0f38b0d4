/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_ATM_CIRCUIT_H
#define KFEC_ATM_CIRCUIT_H

#include <linux/atmdev.h>
#include <linux/kfec_atm.h>
#include <linux/kfec_cell.h>

#include "compat.h"

/**
 * struct kfec_atm_sender - from the application to the device
 * @cells: the encoder; NULL if the circuit only receives
 * @writer: held for a whole write or drain, so that two never interleave
 * @lock: guards @cells and all below; never held while waiting for room
 * @work: resumes sending when the device makes room; also the flush timer
 * @active: when data last came or a cell last left, in jiffies
 * @dirty: data has come since the last flush
 * @ended: the stream was ended, and no data has come since
 * @stalled: the send buffer is full, and cells may be waiting
 * @sent: cells that the device took
 * @refused: cells that it did not
 * @padding: bytes that flushes added
 */
struct kfec_atm_sender {
	struct kfec_cell_tx *cells;
	struct mutex writer;	/* taken before @lock */
	struct mutex lock;	/* see above */
	struct delayed_work work;
	unsigned long active;
	bool dirty;
	bool ended;
	bool stalled;
	u64 sent;
	u64 refused;
	u64 padding;
};

/**
 * struct kfec_atm_receiver - from the device to the application
 * @cells: the decoder; NULL if the circuit only sends
 * @reader: guards @read, @taken and taking from @blocks
 * @lock: guards @cells and all below; devices deliver from any context
 * @work: decodes @backlog; also the flush timer
 * @behind: the decoder may have more blocks, and takes no cell until they are out
 * @ended: the stream was ended, and the decoder takes no more cells
 * @backlog: the cells that came while @behind, charged to the socket
 * @blocks: messages for the application, charged to the socket
 * @active: when a cell last came, in jiffies
 * @decoded: bytes that have left the decoder, gaps included
 * @read: bytes that the application has had, or been told are lost
 * @made: messages that have left the decoder, some of which stand for no bytes
 * @taken: those that the application has had, or been told are lost
 * @ignored: arrivals that were no user cells
 * @overrun: bytes dropped for lack of room
 */
struct kfec_atm_receiver {
	struct kfec_cell_rx *cells;
	struct mutex reader;	/* taken before @lock */
	spinlock_t lock;	/* see above */
	struct delayed_work work;
	bool behind;
	bool ended;
	struct sk_buff_head backlog;
	struct sk_buff_head blocks;
	unsigned long active;
	u64 decoded;
	u64 read;
	u64 made;
	u64 taken;
	u64 ignored;
	u64 overrun;
};

/**
 * struct kfec_atm_circuit - a protected circuit, which lives as long as its socket
 * @list: in the list of all circuits
 * @id: unique, and increasing along that list
 * @vcc: the circuit itself
 * @info: the code of both directions
 * @timers: the flush times, with the defaults resolved
 * @tx: the sending half
 * @rx: the receiving half
 * @work_lock: orders scheduling work against @closing
 * @closing: no more work may be scheduled
 * @raw_ops: the socket's operations before attaching
 * @raw_push: the circuit's receive hook before attaching
 * @raw_pop: its transmit-completion hook before attaching
 * @name: under which both streams are monitored
 */
struct kfec_atm_circuit {
	struct list_head list;
	u64 id;
	struct atm_vcc *vcc;
	const struct kfec_code_info *info;
	struct kfec_atm_timers timers;
	struct kfec_atm_sender tx;
	struct kfec_atm_receiver rx;
	spinlock_t work_lock;	/* innermost */
	bool closing;
	const struct proto_ops *raw_ops;
	void (*raw_push)(struct atm_vcc *vcc, struct sk_buff *skb);
	void (*raw_pop)(struct atm_vcc *vcc, struct sk_buff *skb);
	char name[KFEC_NAME_MAX];
};

static inline struct kfec_atm_circuit *kfec_atm_circuit_of(struct atm_vcc *vcc)
{
	/* Pairs with the barrier before the hooks and operations are replaced. */
	smp_rmb();
	return vcc->user_back;
}

static inline bool kfec_atm_is_down(const struct kfec_atm_circuit *circuit)
{
	const unsigned long *flags = &circuit->vcc->flags;

	return test_bit(ATM_VF_CLOSE, flags) || !test_bit(ATM_VF_READY, flags);
}

/* Queues @work after @delay jiffies. If it is pending, only a @delay of 0 moves it. */
static inline void kfec_atm_schedule(struct kfec_atm_circuit *circuit,
				     struct delayed_work *work, unsigned long delay)
{
	unsigned long flags;

	spin_lock_irqsave(&circuit->work_lock, flags);
	if (!circuit->closing && !queue_delayed_work(system_dfl_wq, work, delay) && !delay)
		mod_delayed_work(system_dfl_wq, work, 0);
	spin_unlock_irqrestore(&circuit->work_lock, flags);
}

/* Whether @ms have passed since @active; if not, @work runs when they have. 0 is never. */
static inline bool kfec_atm_is_quiet(struct kfec_atm_circuit *circuit, struct delayed_work *work,
				     unsigned long active, u32 ms)
{
	long left = active + msecs_to_jiffies(ms) - jiffies;

	if (ms && left > 0)
		kfec_atm_schedule(circuit, work, left);
	return ms && left <= 0;
}

#define kfec_atm_refuse(error, err, ...) \
	(snprintf((error)->text, KFEC_ERROR_MAX, __VA_ARGS__), (err))

struct kfec_atm_circuit *kfec_atm_circuit_create(struct atm_vcc *vcc,
						 struct kfec_atm_attach *request);
void kfec_atm_circuit_stop(struct kfec_atm_circuit *circuit);
void kfec_atm_circuit_destroy(struct kfec_atm_circuit *circuit);
int kfec_atm_circuit_set_timers(struct kfec_atm_circuit *circuit, struct kfec_atm_timers timers);
int kfec_atm_circuit_status(struct kfec_atm_circuit *circuit, struct kfec_atm_status __user *to,
			    size_t size);

static inline bool kfec_atm_is_status_request(unsigned int cmd)
{
	return !((cmd ^ KFEC_ATM_IOC_STATUS) & ~IOCSIZE_MASK);
}

int kfec_atm_socket_attach(struct socket *sock, struct kfec_atm_attach *request);

void kfec_atm_send_init(struct kfec_atm_sender *tx);
void kfec_atm_send_pop(struct atm_vcc *vcc, struct sk_buff *skb);
int kfec_atm_send(struct kfec_atm_circuit *circuit, struct iov_iter *from, long timeout);
int kfec_atm_send_drain(struct kfec_atm_circuit *circuit, bool end, long timeout);

void kfec_atm_receive_init(struct kfec_atm_receiver *rx);
void kfec_atm_receive_push(struct atm_vcc *vcc, struct sk_buff *skb);
void kfec_atm_receive_flush(struct kfec_atm_circuit *circuit);
void kfec_atm_receive_end(struct kfec_atm_circuit *circuit);
bool kfec_atm_receive_ready(struct kfec_atm_circuit *circuit);
int kfec_atm_receive(struct kfec_atm_circuit *circuit, struct iov_iter *to, long timeout);
void kfec_atm_receive_purge(struct kfec_atm_circuit *circuit);

#endif /* KFEC_ATM_CIRCUIT_H */
