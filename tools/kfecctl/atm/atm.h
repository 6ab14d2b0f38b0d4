/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The parts of kfecctl atm. Every int result is an exit status. */
#ifndef KFECCTL_ATM_H
#define KFECCTL_ATM_H

#include <linux/kfec_atm.h>

#include "command.h"

/* The last two are only for receiving. */
enum { OPTION_CODE = OPTION_OWN, OPTION_NAME, OPTION_FLUSH, OPTION_COUNT, OPTION_IDLE };

int atm_socket_open(int *fd);

/* Connects to the circuit that @args name, and protects it in one @direction. */
int atm_circuit_open(const struct arguments *args, unsigned int direction, int *fd);
int atm_circuit_status(int fd, struct kfec_atm_status *status);
json_t *atm_circuit_json(const struct kfec_atm_status *status);

int atm_send(const struct arguments *args);
int atm_receive(const struct arguments *args);

#endif /* KFECCTL_ATM_H */
