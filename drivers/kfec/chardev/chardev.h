/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef KFEC_CHARDEV_CHARDEV_H
#define KFEC_CHARDEV_CHARDEV_H

int kfec_chardev_init(void);
void kfec_chardev_exit(void);

#endif /* KFEC_CHARDEV_CHARDEV_H */
