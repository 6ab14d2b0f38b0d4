# SPDX-License-Identifier: GPL-2.0 OR MIT
# The tests talk netlink through kfecctl's client.

NETLINK_CLIENT := $(dir $(shell find tools -name netlink_socket.c))
SELFTEST_FLAGS += -idirafter $(NETLINK_CLIENT)

build/lib/libselftest.a: $(call objects,build,$(wildcard tools/common/*.c) \
			   $(addprefix $(NETLINK_CLIENT),netlink_socket.c attribute.c))
