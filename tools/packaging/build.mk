# SPDX-License-Identifier: GPL-2.0 OR MIT
# The manual, installing and packages.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PARTS ?= tools lib dev source modules

SPHINX = KFEC_VERSION=$(VERSION) /usr/bin/python3 -B -m sphinx -q -W --keep-going

.PHONY: docs run-docs man install uninstall deb
docs:
	@tools/build/install-packages docs
	@$(MAKE) run-docs
	@echo "The manual is build/html/index.html."

run-docs:
	@source=$$(tools/vm/prepare source) && KFEC_LINUX=$$source/linux \
		$(SPHINX) -E -b html -d build/doctrees/html Documentation build/html

man:
	@$(SPHINX) -b man -d build/doctrees/man Documentation build/man

INSTALL = DESTDIR="$(DESTDIR)" PREFIX="$(PREFIX)" LIBDIR="$(LIBDIR)" \
	  KDIR="$(KDIR)" VERSION=$(VERSION) tools/packaging/install

install:
	@tools/build/install-packages install
	@$(MAKE) tools man
	@$(INSTALL) install $(PARTS)

uninstall:
	@$(INSTALL) uninstall $(PARTS)

deb:
	@tools/build/install-packages deb
	@tools/packaging/deb $(VERSION)
