# SPDX-License-Identifier: GPL-2.0 OR MIT
# make KFEC_INCLUDE=kfec/include KFEC_SYMVERS=.../Module.symvers [KDIR=TREE]

KDIR ?= /lib/modules/$(shell uname -r)/build

.PHONY: modules clean
modules:
	$(if $(and $(KFEC_INCLUDE),$(KFEC_SYMVERS)),,$(error set KFEC_INCLUDE and KFEC_SYMVERS))
	$(MAKE) -C $(KDIR) M=$(CURDIR) KFEC_INCLUDE=$(abspath $(KFEC_INCLUDE)) \
		KBUILD_EXTRA_SYMBOLS=$(abspath $(KFEC_SYMVERS)) modules

clean:
	$(MAKE) -C $(KDIR) M=$(CURDIR) clean
