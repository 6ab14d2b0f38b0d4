# SPDX-License-Identifier: GPL-2.0 OR MIT

subdir-ccflags-y := -I$(src)/include -I$(src)/include/uapi

kfec-folders := $(wildcard $(src)/drivers/*/Kbuild)
ifeq ($(KFEC_SELFTESTS),1)
kfec-folders += $(wildcard $(src)/selftests/modules/Kbuild)
endif

obj-m += $(patsubst $(src)/%Kbuild,%,$(kfec-folders))
