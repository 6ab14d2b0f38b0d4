// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Cell FEC as a backend for AAL0 circuits: see Documentation/kernel/atm.rst. */
#include <linux/capability.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "circuit.h"

static int check_request(struct kfec_atm_attach *request)
{
	struct kfec_error *error = &request->error;

	if (!capable(CAP_NET_ADMIN))
		return kfec_atm_refuse(error, -EPERM, "attaching needs CAP_NET_ADMIN");
	if (memchr_inv(request->reserved, 0, sizeof(request->reserved)))
		return kfec_atm_refuse(error, -EINVAL, "a reserved field is not zero");
	if (!memchr(request->name, 0, sizeof(request->name)))
		return kfec_atm_refuse(error, -EINVAL, "the name is too long");
	if (!memchr(request->spec, 0, sizeof(request->spec)))
		return kfec_atm_refuse(error, -EINVAL, "the spec is too long");
	return 0;
}

static int set_backend(struct socket *sock, struct kfec_atm_attach __user *user)
{
	struct kfec_atm_attach *request;
	u16 backend;
	int err;

	if (get_user(backend, &user->backend))
		return -EFAULT;
	if (backend != KFEC_ATM_BACKEND)
		return -ENOIOCTLCMD;

	request = memdup_user(user, sizeof(*request));
	if (IS_ERR(request))
		return PTR_ERR(request);
	memset(&request->error, 0, sizeof(request->error));
	err = check_request(request) ?: kfec_atm_socket_attach(sock, request);
	if (err && copy_to_user(&user->error, &request->error, sizeof(request->error)))
		err = -EFAULT;
	kfree(request);
	return err;
}

/* The ATM core makes one such call at a time, whichever backend it is for. */
static int backend_ioctl(struct socket *sock, unsigned int cmd, unsigned long arg)
{
	if (cmd == ATM_SETBACKEND)
		return set_backend(sock, (void __user *)arg);
	if (kfec_atm_is_status_request(cmd))
		return kfec_atm_circuit_status(NULL, (void __user *)arg, _IOC_SIZE(cmd));
	return -ENOIOCTLCMD;
}

static struct atm_ioctl backend = {
	.owner = THIS_MODULE,
	.ioctl = backend_ioctl,
};

static int __init kfec_atm_init(void)
{
	register_atm_ioctl(&backend);
	return 0;
}

static void __exit kfec_atm_exit(void)
{
	deregister_atm_ioctl(&backend);
}

module_init(kfec_atm_init);
module_exit(kfec_atm_exit);
MODULE_DESCRIPTION("Forward error correction on ATM AAL0 circuits");
MODULE_LICENSE("Dual MIT/GPL");
/* kfecctl looks for /sys/module/kfec_atm. Built in, that exists only if it has a file. */
MODULE_VERSION("1");
