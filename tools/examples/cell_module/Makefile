# SPDX-License-Identifier: GPL-2.0 OR MIT
# By default this builds for the running kernel, against an installed kfec.

RELEASE ?= $(shell uname -r)
KDIR ?= /lib/modules/$(RELEASE)/build
KFEC_INCLUDE ?= $(firstword $(wildcard /usr/local/src/kfec/include /usr/src/kfec/include))
KFEC_SYMVERS ?= $(firstword $(wildcard /lib/modules/$(RELEASE)/updates/kfec/Module.symvers \
				       /var/lib/dkms/kfec/kernel-$(RELEASE)-*/Module.symvers))

.PHONY: modules clean
modules:
	$(if $(and $(KFEC_INCLUDE),$(KFEC_SYMVERS)),,$(error install kfec, or set KFEC_INCLUDE and KFEC_SYMVERS))
	$(MAKE) -C $(KDIR) M=$(CURDIR) KFEC_INCLUDE=$(abspath $(KFEC_INCLUDE)) \
		KBUILD_EXTRA_SYMBOLS=$(abspath $(KFEC_SYMVERS)) modules

clean:
	$(MAKE) -C $(KDIR) M=$(CURDIR) clean
