/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Finding and reading netlink attributes. Wherever one is taken, it may be NULL. */
#ifndef KFECCTL_ATTRIBUTE_H
#define KFECCTL_ATTRIBUTE_H

#include <libmnl/libmnl.h>

/* @header is the size of what stands before the attributes. */
const struct nlattr *attribute_find(const struct nlmsghdr *message, size_t header, uint16_t type);
const struct nlattr *attribute_find_nested(const struct nlattr *nest, uint16_t type);

/* NULL unless it is a string. */
const char *attribute_string(const struct nlattr *attr);

/* @otherwise unless it is a number of 16, 32 or 64 bits. */
uint64_t attribute_number(const struct nlattr *attr, uint64_t otherwise);

#endif /* KFECCTL_ATTRIBUTE_H */
