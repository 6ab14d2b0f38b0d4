# SPDX-License-Identifier: GPL-2.0 OR MIT

BENCH_SOURCES := $(filter-out %_steps.c %_list.c %_checked.c,$(wildcard selftests/bench/*.c))
$(foreach object,$(BENCH_SOURCES:.c=.o),$(eval CFLAGS_$(object) += \
	-Itools/kfecsim -Wno-missing-field-initializers))
CORE_USERS += selftests/bench/arithmetic.c selftests/bench/topic_erasures.c
CFLAGS_selftests/bench/topic_erasures.o += -Itools/common

build/bench/compare: LDLIBS += -lfec -lisal -losmocore -lvolk
build/bench/compare: $(call objects,build,$(BENCH_SOURCES) $(wildcard tools/common/*.c) \
		     $(patsubst %,tools/kfecsim/%.c,cell_noise code noise race workload)) \
		     build/lib/libkfec.a
	$(LINK) -Wl,--as-needed $(LIBS_kfecsim)

CORE_USERS += selftests/bench/topic_steps.c
build/bench/steps: $(call objects,build,selftests/bench/topic_steps.c tools/common/random.c \
				       $(CORE_SOURCES))
	$(LINK) -Wl,--wrap=kfec_call_begin,--wrap=kfec_call_end

bench-programs: build/bench/compare build/bench/steps

# This one reaches inside the list decoder, to time one of its steps.
CORE_USERS += selftests/bench/topic_list.c
build/bench/list: $(call objects,build,selftests/bench/topic_list.c tools/common/random.c) \
		  build/lib/libkfec.a
	$(LINK) -lfec

bench-programs: build/bench/list

build/bench/checked: $(call objects,build,selftests/bench/topic_checked.c tools/common/random.c) \
		     build/lib/libkfec.a
	$(LINK)

bench-programs: build/bench/checked
