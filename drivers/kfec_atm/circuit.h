/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_ATM_CIRCUIT_H
#define KFEC_ATM_CIRCUIT_H

#include <linux/atmdev.h>
#include <linux/kfec_atm.h>
#include <linux/kfec_pump.h>

/**
 * struct kfec_atm_sender - from the application to the device
 * @writer: held for a whole write or drain, so that two never interleave
 * @sent: cells that the device took
 * @refused: cells that it did not
 */
struct kfec_atm_sender {
	struct mutex writer;	/* see above */
	u64 sent;
	u64 refused;
};

/**
 * struct kfec_atm_receiver - from the device to the application
 * @reader: guards @read, @taken and taking from @blocks
 * @lock: guards the next two; devices deliver from any context
 * @backlog: the cells that the pump has not taken yet, charged to the socket
 * @ignored: arrivals that were no user cells
 * @ended: the stream was ended, and all of it has left the pump
 * @blocks: messages for the application, charged to the socket; its lock guards the next three
 * @decoded: bytes that have left the pump, gaps included
 * @made: messages that have, some of which stand for no bytes
 * @overrun: bytes dropped for lack of room
 * @read: bytes that the application has had, or been told are lost
 * @taken: messages that it has had, or been told are lost
 */
struct kfec_atm_receiver {
	struct mutex reader;	/* see above */
	spinlock_t lock;	/* taken before the pump's locks */
	struct sk_buff_head backlog;
	u64 ignored;
	bool ended;
	struct sk_buff_head blocks;
	u64 decoded;
	u64 made;
	u64 overrun;
	u64 read;
	u64 taken;
};

/**
 * struct kfec_atm_circuit - a protected circuit, which lives as long as its socket
 * @list: in the list of all circuits
 * @id: unique, and increasing along that list
 * @vcc: the circuit itself
 * @pump: codes both directions
 * @ops: the pump's, for the directions that the circuit has
 * @checked: the code is cells
 * @timers: the flush times, with the defaults resolved
 * @tx: the sending half
 * @rx: the receiving half
 * @raw_ops: the socket's operations before attaching
 * @raw_push: the circuit's receive hook before attaching
 * @raw_pop: its transmit-completion hook before attaching
 * @name: under which both streams are monitored
 */
struct kfec_atm_circuit {
	struct list_head list;
	u64 id;
	struct atm_vcc *vcc;
	struct kfec_pump *pump;
	struct kfec_pump_ops ops;
	bool checked;
	struct kfec_atm_timers timers;
	struct kfec_atm_sender tx;
	struct kfec_atm_receiver rx;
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

static inline bool kfec_atm_is_writable(struct kfec_atm_circuit *circuit)
{
	return atm_may_send(circuit->vcc, ATM_AAL0_SDU) && kfec_pump_write_room(circuit->pump);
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

size_t kfec_atm_send_cell(void *priv, const u8 *payload, size_t len);
void kfec_atm_send_wakeup(void *priv);
void kfec_atm_send_pop(struct atm_vcc *vcc, struct sk_buff *skb);
int kfec_atm_send(struct kfec_atm_circuit *circuit, struct iov_iter *from, long timeout);
int kfec_atm_send_drain(struct kfec_atm_circuit *circuit, bool end, long timeout);

void kfec_atm_receive_init(struct kfec_atm_receiver *rx);
void kfec_atm_receive_push(struct atm_vcc *vcc, struct sk_buff *skb);
bool kfec_atm_receive_block(void *priv, const struct kfec_cell_block *block);
void kfec_atm_receive_backlog(void *priv);
void kfec_atm_receive_end(struct kfec_atm_circuit *circuit);
bool kfec_atm_receive_ready(struct kfec_atm_circuit *circuit);
int kfec_atm_receive(struct kfec_atm_circuit *circuit, struct iov_iter *to, long timeout);
void kfec_atm_receive_purge(struct kfec_atm_circuit *circuit);

#endif /* KFEC_ATM_CIRCUIT_H */
