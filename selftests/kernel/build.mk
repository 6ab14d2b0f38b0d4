# SPDX-License-Identifier: GPL-2.0 OR MIT
# The tests talk netlink through kfecctl's client.

SELFTEST_FLAGS += -idirafter tools/kfecctl

build/lib/libselftest.a: $(call objects,build,tools/kfecctl/netlink_socket.c \
					      $(wildcard tools/common/*.c))
