# SPDX-License-Identifier: GPL-2.0 OR MIT
# The kernel tests as a kselftest collection: copy this folder, following its links, to a
# kernel's tools/testing/selftests/kfec. It needs libkfec, libfec and libmnl.

# "linked" leads to the tools' sources, for their netlink client and random numbers.
FOLDERS := lib linked/common linked/kfecctl
vpath %.c $(FOLDERS)

CFLAGS += -O2 -Wall -pthread $(FOLDERS:%=-iquote %) -isystem .. $(KHDR_INCLUDES)
LDLIBS += -lkfec -lfec -lmnl -lm

SCRIPTS := $(wildcard kernel/*.sh engines/*.sh)
TEST_GEN_PROGS := $(notdir $(basename $(wildcard kernel/*.c)) $(SCRIPTS))
TEST_FILES := engines kernel lib promises
HELPERS = $(patsubst %,$(OUTPUT)/%.o,bytes device exercise family system \
				     cli netlink_socket progress random)
EXTRA_CLEAN = $(HELPERS)

include ../lib.mk

.SECONDARY: $(HELPERS)
$(OUTPUT)/%.o: %.c $(wildcard lib/*.h)
	$(COMPILE.c) $< -o $@

$(OUTPUT)/libkfec: CFLAGS += -DENGINE=LIBKFEC_ENGINE_KERNEL
$(OUTPUT)/%: kernel/%.c $(HELPERS)
	$(LINK.c) $^ $(LDLIBS) -o $@

# kselftest runs tests from one flat folder, but a script looks for its helpers from its own.
$(addprefix $(OUTPUT)/,$(notdir $(SCRIPTS))):
	printf '#!/bin/sh\nexec %s\n' $(filter %/$(@F),$(SCRIPTS)) | install /dev/stdin $@
