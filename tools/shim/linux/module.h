/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Every codec is linked in. */
#ifndef KFEC_SHIM_LINUX_MODULE_H
#define KFEC_SHIM_LINUX_MODULE_H

#define THIS_MODULE		NULL
#define __module_get(module)	((void)(module))
#define MODULE_ALIAS(name)	_Static_assert(1, name)

#endif
