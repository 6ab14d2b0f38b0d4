# SPDX-License-Identifier: GPL-2.0 OR MIT
# Building and running the tests and the linters.

KERNEL ?= 6.12

SELFTEST_FLAGS := -Iselftests/lib -isystem build/kselftest
CORE_USERS += selftests/unit/%.c

# $(call chosen,PATTERN): the tests whose file names hold a word of T, or all.
named = $(strip $(foreach word,$(T),$(findstring $(word),$(notdir $1))))
chosen = $(foreach file,$(sort $(wildcard $1)),$(if $(if $(T),$(call named,$(file)),all),$(file)))

UNIT_TESTS := $(patsubst %.c,build/san/%,$(call chosen,selftests/unit/*.c))
TOOL_TESTS := $(call chosen,selftests/tools/*.sh)
GUEST_PROGRAMS := $(patsubst %.c,build/%,$(call chosen,selftests/kernel/*.c))
GUEST_TESTS := $(GUEST_PROGRAMS) $(call chosen,selftests/kernel/*.sh)

HARNESS := build/kselftest/kselftest_harness.h
$(HARNESS):
	$(call step,GEN) dir=$$(tools/vm/prepare source) && \
		cp "$$dir"/linux/tools/testing/selftests/kselftest*.h $(@D)

define selftest_rules
$(call objects,$1,$(wildcard $(patsubst %,selftests/%/*.c,lib unit kernel))): | $(HARNESS)

$1/lib/libselftest.a: $(call objects,$1,$(wildcard selftests/lib/*.c)) build/sources
	$$(ARCHIVE)
endef
$(foreach variant,build build/san,$(eval $(call selftest_rules,$(variant))))

build/san/selftests/unit/%: build/san/obj/selftests/unit/%.o build/san/lib/libselftest.a \
			    build/san/lib/libkfec.a
	$(LINK) -Wl,--as-needed -lfec -losmocore -lm

build/selftests/kernel/%: build/obj/selftests/kernel/%.o build/lib/libselftest.a \
			  build/lib/libkfec.a
	$(LINK) -Wl,--as-needed -lfec -lm

.PHONY: test lint test-unit test-tools test-guest run-unit run-tools run-guest

test:
	+@selftests/suite

lint:
	+@tools/build/lint $(F)

# Packages come first, in a make of their own, as compiling needs them.
test-unit test-tools test-guest: test-%:
	@tools/build/install-packages test
	@$(MAKE) run-$*

run-unit: $(UNIT_TESTS)
	@selftests/run $(UNIT_TESTS)

run-tools: tools tools-san
	@PATH="$$PWD/build/san/bin:$$PATH" KFEC_ENGINE=user selftests/run $(TOOL_TESTS)

run-guest: tools $(GUEST_PROGRAMS)
	@tools/vm/run --kernel $(KERNEL) -- selftests/run $(GUEST_TESTS) </dev/null
