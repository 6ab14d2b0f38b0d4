/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_SHIM_LINUX_EXPORT_H
#define KFEC_SHIM_LINUX_EXPORT_H

#define EXPORT_SYMBOL_GPL(symbol)	_Static_assert(1, #symbol)
#define EXPORT_SYMBOL_NS_GPL(symbol, space)	extern typeof(symbol) symbol

#endif
