# SPDX-License-Identifier: GPL-2.0 OR MIT
# The libFuzzer targets, which need clang.

FUZZ_SOURCES := $(call chosen,selftests/fuzz/*.c)
FUZZERS := $(patsubst selftests/fuzz/%.c,build/fuzz/%,$(FUZZ_SOURCES))
CORE_USERS += $(filter-out %/formats.c,$(wildcard selftests/fuzz/*.c))

build/fuzz/%: override CC := clang
build/fuzz/%: override CFLAGS := -O1 -gline-tables-only
build/fuzz/%: SANITIZE := -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
# Tracing each comparison of an inner loop is slow, and guides the fuzzer nowhere.
$(foreach folder,codecs/conv codecs/rs arch gf,build/fuzz/obj/$(src)/$(folder)/%): \
	CPPFLAGS += -fno-sanitize-coverage=trace-cmp
$(eval $(call variant_rules,build/fuzz))

build/fuzz/formats: LDLIBS += $(LIBS_kfecctl)
build/fuzz/formats: $(call objects,build/fuzz,$(wildcard tools/common/*.c) \
		    $(filter-out %/main.c,$(wildcard tools/kfecctl/*.c tools/kfecctl/*/*.c)))

$(FUZZERS): build/fuzz/%: build/fuzz/obj/selftests/fuzz/%.o build/fuzz/lib/libkfec.a \
			  $(call objects,build/fuzz,$(STREAM_SOURCES))
	$(LINK) -fsanitize=fuzzer

.PHONY: fuzz run-fuzz
run-fuzz: $(FUZZERS)
	@selftests/fuzz/run $(FUZZERS)

FUZZ_SECONDS ?= 600
fuzz:
	@tools/build/install-packages fuzz test
	@KFEC_FUZZ_SECONDS=$(FUZZ_SECONDS) $(MAKE) -k $(if $(FUZZERS),run-fuzz) \
		$(if $(filter %/fuzz_requests,$(GUEST_PROGRAMS)),fuzz-requests)

.PHONY: fuzz-requests
fuzz-requests: tools build/selftests/kernel/fuzz_requests
	@tools/vm/run --kernel debug --timeout 0 -- build/selftests/kernel/fuzz_requests </dev/null

-include $(shell find build/fuzz/obj -name '*.d' 2>/dev/null)
