// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A circuit's life, settings and status. */
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "circuit.h"

#define SEND_FLUSH_MS		100
#define RECEIVE_FLUSH_MS	500

static DEFINE_MUTEX(circuits_lock);
static LIST_HEAD(circuits);
static u64 last_id;

int kfec_atm_circuit_set_timers(struct kfec_atm_circuit *circuit, struct kfec_atm_timers timers)
{
	bool exact = circuit->tx.cells && !kfec_cell_tx_pads(circuit->tx.cells);

	/* A flush that pads puts zeros into the stream, so it is off unless asked for. */
	if (timers.send_ms == KFEC_ATM_FLUSH_DEFAULT)
		timers.send_ms = exact ? SEND_FLUSH_MS : 0;
	if (timers.receive_ms == KFEC_ATM_FLUSH_DEFAULT)
		timers.receive_ms = RECEIVE_FLUSH_MS;
	if (timers.send_ms > KFEC_ATM_FLUSH_MAX || timers.receive_ms > KFEC_ATM_FLUSH_MAX)
		return -EINVAL;

	WRITE_ONCE(circuit->timers.send_ms, timers.send_ms);
	WRITE_ONCE(circuit->timers.receive_ms, timers.receive_ms);
	return 0;
}

/* Both come from the spec as given, not as expanded, so a profile counts their work. */
static int create_streams(struct kfec_atm_circuit *circuit, const char *spec,
			  struct kfec_error *error)
{
	const struct atm_qos *qos = &circuit->vcc->qos;
	struct kfec_cell_tx *tx;
	struct kfec_cell_rx *rx;
	size_t size = 0;

	if (qos->txtp.traffic_class != ATM_NONE) {
		tx = kfec_cell_tx_create(spec, circuit->name, 0, error);
		if (IS_ERR(tx))
			return PTR_ERR(tx);
		circuit->tx.cells = tx;
		circuit->info = kfec_cell_tx_info(tx);
		size = kfec_cell_tx_cell_size(tx);
	}
	if (qos->rxtp.traffic_class != ATM_NONE) {
		rx = kfec_cell_rx_create(spec, circuit->name, 0, error);
		if (IS_ERR(rx))
			return PTR_ERR(rx);
		circuit->rx.cells = rx;
		if (circuit->info && strcmp(circuit->info->spec, kfec_cell_rx_info(rx)->spec))
			return kfec_atm_refuse(error, -EAGAIN,
					       "the profile changed meanwhile: attach again");
		circuit->info = kfec_cell_rx_info(rx);
		size = kfec_cell_rx_cell_size(rx);
	}
	if (size != ATM_CELL_PAYLOAD)
		return kfec_atm_refuse(error, -EINVAL,
				       "this code's cells are %zu bytes with their header, but ATM carries %d",
				       size, ATM_CELL_PAYLOAD);
	return 0;
}

struct kfec_atm_circuit *kfec_atm_circuit_create(struct atm_vcc *vcc,
						 struct kfec_atm_attach *request)
{
	struct kfec_atm_circuit *circuit = kzalloc(sizeof(*circuit), GFP_KERNEL_ACCOUNT);
	int err;

	if (!circuit)
		return ERR_PTR(kfec_atm_refuse(&request->error, -ENOMEM, "out of memory"));
	circuit->vcc = vcc;
	INIT_LIST_HEAD(&circuit->list);
	spin_lock_init(&circuit->work_lock);
	kfec_atm_send_init(&circuit->tx);
	kfec_atm_receive_init(&circuit->rx);
	if (request->name[0])
		strscpy(circuit->name, request->name, sizeof(circuit->name));
	else
		scnprintf(circuit->name, sizeof(circuit->name), "atm%d-%d-%d", vcc->dev->number,
			  vcc->vpi, vcc->vci);

	err = create_streams(circuit, request->spec, &request->error);
	if (!err && kfec_atm_circuit_set_timers(circuit, request->timers))
		err = kfec_atm_refuse(&request->error, -EINVAL, "a flush time is at most %u ms",
				      KFEC_ATM_FLUSH_MAX);
	if (err) {
		kfec_atm_circuit_destroy(circuit);
		return ERR_PTR(err);
	}

	mutex_lock(&circuits_lock);
	circuit->id = ++last_id;
	list_add_tail(&circuit->list, &circuits);
	mutex_unlock(&circuits_lock);
	return circuit;
}

/* After this only the device's own calls reach the circuit. */
void kfec_atm_circuit_stop(struct kfec_atm_circuit *circuit)
{
	mutex_lock(&circuits_lock);
	list_del(&circuit->list);
	mutex_unlock(&circuits_lock);

	spin_lock_irq(&circuit->work_lock);
	WRITE_ONCE(circuit->closing, true);
	spin_unlock_irq(&circuit->work_lock);
	cancel_delayed_work_sync(&circuit->tx.work);
	cancel_delayed_work_sync(&circuit->rx.work);
}

void kfec_atm_circuit_destroy(struct kfec_atm_circuit *circuit)
{
	kfec_atm_receive_purge(circuit);
	if (circuit->tx.cells)
		kfec_cell_tx_destroy(circuit->tx.cells);
	if (circuit->rx.cells)
		kfec_cell_rx_destroy(circuit->rx.cells);
	kfree(circuit);
}

static void describe(struct kfec_atm_circuit *circuit, struct kfec_atm_status *status)
{
	const struct kfec_code_info *info = circuit->info;

	status->id = circuit->id;
	status->itf = circuit->vcc->dev->number;
	status->vpi = circuit->vcc->vpi;
	status->vci = circuit->vcc->vci;
	status->flags = (circuit->tx.cells ? KFEC_ATM_SENDS : 0) |
			(circuit->rx.cells ? KFEC_ATM_RECEIVES : 0) |
			(info->flags & KFEC_CODE_CHECKED ? KFEC_ATM_CHECKED : 0);
	status->block_bytes = circuit->rx.cells ? kfec_cell_rx_block_max(circuit->rx.cells) :
						  info->frame_data_bytes;
	status->timers = circuit->timers;
	strscpy(status->name, circuit->name, sizeof(status->name));
	strscpy(status->spec, info->spec, sizeof(status->spec));

	/* Not under the sender's lock, which a device may hold up. */
	status->cells_sent = READ_ONCE(circuit->tx.sent);
	status->cells_refused = READ_ONCE(circuit->tx.refused);
	status->padding = READ_ONCE(circuit->tx.padding);

	spin_lock_irq(&circuit->rx.lock);
	status->cells_ignored = circuit->rx.ignored;
	status->overrun = circuit->rx.overrun;
	if (circuit->rx.cells)
		status->received = *kfec_cell_rx_totals(circuit->rx.cells);
	spin_unlock_irq(&circuit->rx.lock);
}

static int describe_first(u64 id, struct kfec_atm_status *status)
{
	struct kfec_atm_circuit *circuit;
	int err = -ENOENT;

	mutex_lock(&circuits_lock);
	list_for_each_entry(circuit, &circuits, list) {
		if (circuit->id >= id) {
			describe(circuit, status);
			err = 0;
			break;
		}
	}
	mutex_unlock(&circuits_lock);
	return err;
}

/* With no @circuit, the id at @to chooses one. */
int kfec_atm_circuit_status(struct kfec_atm_circuit *circuit, struct kfec_atm_status __user *to,
			    size_t size)
{
	size_t known = min(size, sizeof(*to));
	struct kfec_atm_status *status;
	u64 id;
	int err;

	if (size < offsetof(struct kfec_atm_status, received))
		return -EINVAL;
	if (copy_from_user(&id, &to->id, sizeof(id)))
		return -EFAULT;
	status = kzalloc(sizeof(*status), GFP_KERNEL);
	if (!status)
		return -ENOMEM;
	err = describe_first(circuit ? circuit->id : id, status);
	if (!err && (copy_to_user(to, status, known) ||
		     clear_user((u8 __user *)to + known, size - known)))
		err = -EFAULT;
	kfree(status);
	return err;
}
