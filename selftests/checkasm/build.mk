# SPDX-License-Identifier: GPL-2.0 OR MIT
# checkasm is built three times: for the host, against SIMDe, and for arm64.

CHECKASM_SOURCES := $(wildcard selftests/checkasm/*.c) $(STREAM_SOURCES)
CORE_USERS += selftests/checkasm/%.c

build/checkasm/native: $(call objects,build,$(CHECKASM_SOURCES) $(CORE_SOURCES))
	$(LINK)

# Each file that needs more than AVX2 is compiled again, with no more than that.
beyond_avx2 = $(filter -mavx512% -mgfni,$(call source_flags,$1))
SIMDE_SOURCES := $(foreach file,$(CORE_SOURCES),$(if $(call beyond_avx2,$(file)),$(file))) \
		 $(src)/core/impl.c selftests/checkasm/main.c

# SIMDe is slow to compile with more optimisation.
build/checkasm/obj/%.o: %.c build/flags selftests/checkasm/build.mk
	$(call step,CC) $(CC) $(CPPFLAGS) -Og -Iselftests/checkasm/simde -DCHECKASM_EMULATED \
		$(filter-out $(call beyond_avx2,$<),$(call source_flags,$<)) \
		-Wno-psabi -MD -MP -c -o $@ $<

build/checkasm/simde: $(call objects,build/checkasm,$(SIMDE_SOURCES)) \
		      $(call objects,build,$(filter-out $(SIMDE_SOURCES), \
					    $(CHECKASM_SOURCES) $(CORE_SOURCES)))
	$(LINK)

ifeq ($(CONFIG_ARM64),y)
CFLAGS_selftests/checkasm/main.o += -DCHECKASM_EMULATED
endif

.PHONY: checkasm-arm64 checkasm-programs
checkasm-arm64:
	@tools/build/cross arm64 build/checkasm/native

checkasm-programs: build/checkasm/native build/checkasm/simde checkasm-arm64

-include $(shell find build/checkasm/obj -name '*.d' 2>/dev/null)
