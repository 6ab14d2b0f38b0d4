# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Outside a kernel's tree nobody answers the Kconfig files, so this turns all their options on.
# A module stays off if the kernel lacks a symbol that stands alone after its "depends on" or
# "select". The user-space build reads this file too.

kfec-kconfigs := $(sort $(wildcard $(src)/drivers/*/Kconfig))
# A word for each entry: OPTION:y, or OPTION:m:NEED:NEED...
kfec-entries := $(shell awk ' \
	/^(menu)?config /	{ printf " CONFIG_%s", $$2; module = 0 } \
	/^\tbool/		{ printf ":y" } \
	/^\ttristate/		{ printf ":m"; module = 1 } \
	/^\t(depends on|select) [A-Z0-9_]+$$/ && module { printf ":CONFIG_%s", $$NF }' \
	$(kfec-kconfigs) </dev/null)

# $(call kfec-turn-on,OPTION,VALUE,NEEDS)
define kfec-turn-on
ifeq ($(strip $(foreach need,$3,$(if $($(need)),,$(need)))),)
$(if $(KBUILD_EXTMOD),export) $1 := $2
kfec-defines += -D$1$(if $(filter m,$2),_MODULE)=1
endif
endef
kfec-entry = $(call kfec-turn-on,$(word 1,$1),$(word 2,$1),$(wordlist 3,$(words $1),$1))

kfec-defines :=
$(foreach entry,$(kfec-entries),$(eval $(call kfec-entry,$(subst :, ,$(entry)))))

subdir-ccflags-y := -I$(src)/include -I$(src)/include/uapi $(kfec-defines)

kfec-folders := $(wildcard $(src)/drivers/*/Kbuild)
ifeq ($(KFEC_SELFTESTS),1)
kfec-folders += $(wildcard $(src)/selftests/modules/Kbuild $(src)/selftests/bench/module/Kbuild)
endif

obj-m += $(patsubst $(src)/%Kbuild,%,$(kfec-folders))
