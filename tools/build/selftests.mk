# SPDX-License-Identifier: GPL-2.0 OR MIT
# Building and running the tests and the linters.

KERNEL ?= 6.12
ARM64_KERNEL ?= arm64

PEER_LIBS := -lfec -lisal -losmocore
SELFTEST_FLAGS := -Iselftests/lib -Itools/common -isystem build/kselftest
CORE_USERS += selftests/unit/%.c

# $(call chosen,PATTERN): the tests whose file names hold a word of T, or all.
named = $(strip $(foreach word,$(T),$(findstring $(word),$(notdir $1))))
chosen = $(foreach file,$(sort $(wildcard $1)),$(if $(if $(T),$(call named,$(file)),all),$(file)))

UNIT_TESTS := $(patsubst %.c,build/san/%,$(call chosen,selftests/unit/*.c))
# These run on either engine: on the host, and again in the guest.
ENGINE_TESTS := $(call chosen,selftests/engines/*.sh)
TOOL_TESTS := $(call chosen,selftests/tools/*.sh selftests/tools/*.py) $(ENGINE_TESTS)
GUEST_PROGRAMS := $(patsubst %.c,build/%,$(call chosen,selftests/kernel/*.c))
GUEST_TESTS := $(GUEST_PROGRAMS) $(call chosen,selftests/kernel/*.sh) $(ENGINE_TESTS)

# Its time limits suit real hardware, and ours may be emulated and under the checkers.
HARNESS := build/kselftest/kselftest_harness.h
$(HARNESS):
	$(call step,GEN) dir=$$(tools/vm/prepare source) && \
		cp "$$dir"/linux/tools/testing/selftests/kselftest*.h $(@D) && \
		sed -i 's/alarm(t->timeout)/alarm(10 * t->timeout)/' $@

define selftest_rules
$(call objects,$1,$(wildcard $(patsubst %,selftests/%/*.c,lib unit kernel))): | $(HARNESS)

$1/lib/libselftest.a: $(call objects,$1,$(wildcard selftests/lib/*.c) tools/common/random.c) \
		      build/sources
	$$(ARCHIVE)
endef
$(foreach variant,build build/san,$(eval $(call selftest_rules,$(variant))))

build/san/selftests/unit/%: build/san/obj/selftests/unit/%.o build/san/lib/libselftest.a \
			    build/san/lib/libkfec.a
	$(LINK) $(PEER_LIBS)

%/unit/conv_steps: PEER_LIBS += -Wl,--wrap=kfec_conv_loops

# The same without the sanitizers, for other architectures.
build/selftests/unit/%: build/obj/selftests/unit/%.o build/lib/libselftest.a build/lib/libkfec.a
	$(LINK) $(PEER_LIBS)

build/selftests/kernel/%: build/obj/selftests/kernel/%.o build/lib/libselftest.a \
			  build/lib/libkfec.a
	$(LINK) -lfec -lmnl

LINTERS := lint-checkpatch lint-clang-tidy lint-shellcheck lint-flake8
STRICT_BUILDS := lint-6.12 lint-6.1 lint-newest lint-newest-arm64 lint-arm lint-rt lint-clang
GUESTS := guest-6.12 guest-6.1 guest-debug guest-uml guest-newest guest-rt

.PHONY: test lint flags test-unit test-tools test-guest test-harness test-programs \
	test-checkasm test-arm64 test-debug coverage run-checkasm run-native checkers oldest \
	run-unit run-tools run-guest run-harness $(LINTERS) $(STRICT_BUILDS) $(GUESTS)

# The stages share the programs, so those are built first. The long stages lead.
test:
	@tools/build/install-packages test
	@WERROR=1 selftests/suite test-programs -- checkers lint-6.12 lint-6.1 guest-6.12 oldest \
		run-unit run-checkasm run-tools run-fuzz run-harness run-docs $(LINTERS)

# The part of test-debug that "make test" has time for.
checkers:
	@KFEC_STRESS=3 $(MAKE) guest-debug T="stress unprivileged fuzz_requests"

# On the oldest kernel it leaves out the slow tests of codecs alone.
CODEC_TESTS := long_stream radio.sh list_decoder.sh dvb.sh aal1.sh
oldest:
	@$(MAKE) guest-6.1 GUEST_TESTS="$(filter-out $(addprefix %/,$(CODEC_TESTS)),$(GUEST_TESTS))"

test-debug:
	@tools/build/install-packages test
	@$(MAKE) guest-debug

coverage:
	@tools/build/install-packages coverage
	@selftests/coverage

lint:
	@tools/build/install-packages lint
ifdef F
	@$(MAKE) -k $(LINTERS)
else
	@WERROR=1 selftests/suite $(LINTERS) lint-6.12 lint-6.1 test-programs
endif

$(LINTERS): lint-%:
	@tools/build/lint $* $(F)

# No guest is 32-bit ARM, and Debian's kernel for it lacks the encoder that they compare with.
TEST_MODULES := 1
lint-arm: TEST_MODULES :=

$(STRICT_BUILDS): lint-%:
	@KFEC_SELFTESTS=$(TEST_MODULES) WERROR=1 tools/build/modules $* >/dev/null

# How FILE is compiled, for clang-tidy.
flags:
	@echo '$(call source_flags,$(FILE))'

# Packages come first, in a make of their own, as compiling needs them.
test-unit test-tools test-guest test-harness test-checkasm: test-%:
	@tools/build/install-packages test
	@$(MAKE) run-$*

test-programs: tools tools-san build/vm/relay bench-programs build/checkasm/native $(UNIT_TESTS) \
	       $(GUEST_PROGRAMS)

run-unit: $(UNIT_TESTS)
	@selftests/run $(UNIT_TESTS)

run-checkasm: checkasm-programs
	@selftests/run selftests/checkasm/all.sh

run-native: build/checkasm/native
	@selftests/run $<

run-tools: tools tools-san
	@PATH="$$PWD/build/san/bin:$$PATH" KFEC_ENGINE=user selftests/run $(TOOL_TESTS)

run-harness:
	@KFEC_TEST_KERNEL=$(KERNEL) selftests/run $(call chosen,selftests/harness/*.sh)

run-guest: guest-$(KERNEL)

GUEST_SECONDS := 3000
guest-debug: GUEST_SECONDS := 10800
guest-debug: export KFEC_TEST_TIMEOUT ?= 3600
guest-debug: export KFEC_STRESS ?= 100

$(GUESTS): guest-%: tools $(GUEST_PROGRAMS)
	@tools/vm/run --kernel $* --timeout $(GUEST_SECONDS) -- \
		$(if $(KFEC_COVERAGE),selftests/coverage guest) selftests/run $(GUEST_TESTS) </dev/null

# The scripts that need Python in the guest are left out.
ARM64_SCRIPTS := $(filter-out %/atm.sh %/dvb.sh %/link.sh, \
			      $(call chosen,selftests/kernel/*.sh) $(ENGINE_TESTS))

test-arm64:
	@tools/vm/prepare arm64 >/dev/null
	@tools/build/cross arm64 programs $(GUEST_PROGRAMS)
	@tools/vm/run --kernel $(ARM64_KERNEL) --timeout 3000 -- \
		selftests/run $(GUEST_PROGRAMS:%=build/arm64/%) $(ARM64_SCRIPTS) </dev/null
