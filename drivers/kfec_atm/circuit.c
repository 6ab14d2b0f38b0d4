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
	struct kfec_pump_status pump;

	kfec_pump_status(circuit->pump, &pump);
	/* A flush that pads puts zeros into the stream, so it is off unless asked for. */
	if (timers.send_ms == KFEC_ATM_FLUSH_DEFAULT)
		timers.send_ms = circuit->ops.transmit && !pump.pads ? SEND_FLUSH_MS : 0;
	if (timers.receive_ms == KFEC_ATM_FLUSH_DEFAULT)
		timers.receive_ms = RECEIVE_FLUSH_MS;
	if (timers.send_ms > KFEC_ATM_FLUSH_MAX || timers.receive_ms > KFEC_ATM_FLUSH_MAX)
		return -EINVAL;

	circuit->timers = timers;
	kfec_pump_set_timers(circuit->pump, timers.send_ms, timers.receive_ms);
	return 0;
}

static int create_pump(struct kfec_atm_circuit *circuit, const char *spec, struct kfec_error *error)
{
	const struct kfec_pump_config config = {
		.spec = spec, .name = circuit->name, .ops = &circuit->ops, .priv = circuit,
	};
	const struct atm_qos *qos = &circuit->vcc->qos;
	struct kfec_pump_status status;
	struct kfec_pump *pump;

	circuit->ops = (struct kfec_pump_ops){
		.transmit = qos->txtp.traffic_class != ATM_NONE ? kfec_atm_send_cell : NULL,
		.write_wakeup = kfec_atm_send_wakeup,
		.deliver = qos->rxtp.traffic_class != ATM_NONE ? kfec_atm_receive_block : NULL,
		.receive_wakeup = kfec_atm_receive_backlog,
	};
	pump = kfec_pump_create(&config, error);
	if (IS_ERR(pump))
		return PTR_ERR(pump);
	circuit->pump = pump;

	kfec_pump_status(pump, &status);
	circuit->checked = status.info->flags & KFEC_CODE_CHECKED;
	if (status.cell_size != ATM_CELL_PAYLOAD)
		return kfec_atm_refuse(error, -EINVAL,
				       "this code's cells are %zu bytes with their header, but ATM carries %d",
				       status.cell_size, ATM_CELL_PAYLOAD);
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
	mutex_init(&circuit->tx.writer);
	kfec_atm_receive_init(&circuit->rx);
	if (request->name[0])
		strscpy(circuit->name, request->name, sizeof(circuit->name));
	else
		scnprintf(circuit->name, sizeof(circuit->name), "atm%d-%d-%d", vcc->dev->number,
			  vcc->vpi, vcc->vci);

	err = create_pump(circuit, request->spec, &request->error);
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
	kfec_pump_stop(circuit->pump);
}

void kfec_atm_circuit_destroy(struct kfec_atm_circuit *circuit)
{
	kfec_pump_destroy(circuit->pump);
	kfec_atm_receive_purge(circuit);
	kfree(circuit);
}

static void describe(struct kfec_atm_circuit *circuit, struct kfec_atm_status *status)
{
	struct kfec_pump_status pump;

	kfec_pump_status(circuit->pump, &pump);
	status->id = circuit->id;
	status->itf = circuit->vcc->dev->number;
	status->vpi = circuit->vcc->vpi;
	status->vci = circuit->vcc->vci;
	status->flags = (circuit->ops.transmit ? KFEC_ATM_SENDS : 0) |
			(circuit->ops.deliver ? KFEC_ATM_RECEIVES : 0) |
			(circuit->checked ? KFEC_ATM_CHECKED : 0);
	status->block_bytes = pump.block_max ?: pump.info->frame_data_bytes;
	status->timers = circuit->timers;
	strscpy(status->name, circuit->name, sizeof(status->name));
	strscpy(status->spec, pump.info->spec, sizeof(status->spec));

	status->cells_sent = READ_ONCE(circuit->tx.sent);
	status->cells_refused = READ_ONCE(circuit->tx.refused);
	status->padding = pump.padding;
	status->cells_ignored = READ_ONCE(circuit->rx.ignored);
	status->overrun = READ_ONCE(circuit->rx.overrun);
	status->received = pump.received;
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
