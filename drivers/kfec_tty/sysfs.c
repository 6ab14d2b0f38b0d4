// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A terminal's files in /sys/class/tty. They go before its line loses the port. */
#include <linux/device.h>
#include <linux/major.h>
#include <linux/slab.h>

#include "line.h"

static ssize_t port_show(struct device *device, struct device_attribute *attr, char *text)
{
	struct kfec_tty_line *line = dev_get_drvdata(device);
	struct tty_struct *port = line->port;

	if (port->driver->major == UNIX98_PTY_SLAVE_MAJOR)
		return sysfs_emit(text, "pts/%d\n", port->index);
	return sysfs_emit(text, "%s\n", tty_name(port));
}
static DEVICE_ATTR_RO(port);

static ssize_t code_show(struct device *device, struct device_attribute *attr, char *text)
{
	struct kfec_tty_line *line = dev_get_drvdata(device);

	return sysfs_emit(text, "%s\n", line->spec);
}
static DEVICE_ATTR_RO(code);

static ssize_t flush_ms_show(struct device *device, struct device_attribute *attr, char *text)
{
	struct kfec_tty_line *line = dev_get_drvdata(device);

	return sysfs_emit(text, "%u\n", line->flush_ms);
}
static DEVICE_ATTR_RO(flush_ms);

static ssize_t gaps_show(struct device *device, struct device_attribute *attr, char *text)
{
	struct kfec_pump_status *status = kmalloc(sizeof(*status), GFP_KERNEL);
	struct kfec_tty_line *line = dev_get_drvdata(device);
	ssize_t len;

	if (!status)
		return -ENOMEM;
	kfec_pump_status(line->pump, status);
	len = sysfs_emit(text, "%llu\n", status->received.failed);
	kfree(status);
	return len;
}
static DEVICE_ATTR_RO(gaps);

static struct attribute *attributes[] = {
	&dev_attr_port.attr,
	&dev_attr_code.attr,
	&dev_attr_flush_ms.attr,
	&dev_attr_gaps.attr,
	NULL
};

static const struct attribute_group group = { .attrs = attributes };

const struct attribute_group *kfec_tty_groups[] = { &group, NULL };
