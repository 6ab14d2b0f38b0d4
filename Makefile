# SPDX-License-Identifier: GPL-2.0 OR MIT

define HELP
make demo           send a picture through a noisy channel, in a virtual machine
make tools          build libkfec, kfecctl, kfecsim and the examples (the default)
make modules        build the modules in build/modules, for the running kernel or KDIR=TREE
make install        install everything under PREFIX (/usr/local) and DESTDIR
make uninstall      take that away again
make deb            build the Debian packages, in build/deb
make docs           build the manual, in build/html and build/man
make test           run the linters, the unit and tool tests, and the kernel tests on 6.12
make test-more      run the rest of .ci/run: 6.1, KUnit, the checkers, the fuzzers
make test-debug     run all the kernel tests under the kernel's checkers
make test-release   test packages, examples, other compilers, kernels and processors
make fuzz           run each fuzzer for ten minutes; takes T and FUZZ_SECONDS
make coverage       report the lines that the tests reach
make lint           run the linters; F="a.c b.sh" checks only those files
make test-unit      run the unit tests; T="rs gf" picks tests by name
make test-tools     run the command-line tests; takes T
make test-guest     run the kernel tests; takes T and KERNEL=6.12|6.1|newest|rt|debug|uml
make test-checkasm  compare every SIMD implementation with the scalar one; takes T
make test-peers     exchange shards with klauspost/reedsolomon, on both engines; takes KERNEL
make test-arm64     run the kernel tests in an arm64 guest; takes T
make test-docs      build the manual, and check its man pages against the programs
make test-harness   test the judging of TAP and tools/vm/run themselves
make bench          measure speed beside the peers
make clean          remove build/, but not the cached kernels

All but tools and modules install the packages that they lack.
V=1 shows commands. WERROR=1 makes warnings errors and runs sparse.
endef

.DEFAULT_GOAL := tools
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-builtin-rules --no-print-directory
ifeq ($(MAKELEVEL)$(filter clean,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

KDIR ?= /lib/modules/$(shell uname -r)/build

include tools/build/user.mk
include tools/build/selftests.mk
-include $(wildcard tools/*/build.mk selftests/*/build.mk)

.PHONY: help modules demo bench clean

help:
	@: $(info $(HELP))

modules:
	@tools/build/modules "$(KDIR)"

demo:
	@tools/build/install-packages demo
	@$(MAKE) tools
	@tools/demo/run

# selftests/bench/build.mk adds its programs to bench-programs.
.PHONY: bench-programs
bench:
	@tools/build/install-packages bench
	@$(MAKE) tools bench-programs
	@selftests/bench/run

clean:
	rm -rf build
