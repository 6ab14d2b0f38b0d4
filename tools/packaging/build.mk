# SPDX-License-Identifier: GPL-2.0 OR MIT
# The manual, installing and packages.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PARTS ?= tools lib dev doc source modules

# The API reference needs the kernel's kernel-doc and its Sphinx extension. They come from
# the tree that KFEC_LINUX names, or else from the distribution's linux-source package.
LINUX_TARBALL = $(lastword $(shell ls -v /usr/src/linux-source-*.tar.* 2>/dev/null))
KERNEL_DOC_TREE = $(or $(KFEC_LINUX),build/linux)
SPHINX = KFEC_VERSION=$(VERSION) KFEC_LINUX="$(KERNEL_DOC_TREE)" \
	 /usr/bin/python3 -B -m sphinx -q -W --keep-going -d build/doctrees
DOC_PACKAGES = docs $(if $(KFEC_LINUX),,kernel-doc)

.PHONY: docs test-docs run-docs manual install uninstall deb
docs:
	@tools/build/install-packages $(DOC_PACKAGES)
	@$(MAKE) manual
	@echo "The manual is build/html/index.html, and its man pages are in build/man."

build/linux/scripts/kernel-doc:
	$(if $(LINUX_TARBALL),,$(error no kernel-doc: install linux-source, or set KFEC_LINUX to a kernel's source))
	@mkdir -p build/linux
	@tar -xf $(LINUX_TARBALL) -C build/linux --strip-components=1 --no-same-owner \
		--wildcards '*/Documentation/sphinx/*.py' '*/scripts/kernel-doc'

manual: $(if $(KFEC_LINUX),,build/linux/scripts/kernel-doc)
	@$(SPHINX) -b html -D html_copy_source=0 Documentation build/html
	@$(SPHINX) -b man Documentation build/man
	@sed -i -f tools/packaging/man.sed build/man/*.[1-8]

test-docs:
	@tools/build/install-packages test-docs
	@$(MAKE) run-docs

# The tests have a kernel's source already. Sphinx warns only of what it reads anew.
run-docs: tools
	@rm -rf build/doctrees
	@source=$$(tools/vm/prepare source) && $(MAKE) manual "KFEC_LINUX=$$source/linux"
	@$(call run,selftests/manual/man_pages.sh)

INSTALL = DESTDIR="$(DESTDIR)" PREFIX="$(PREFIX)" LIBDIR="$(LIBDIR)" \
	  KDIR="$(KDIR)" VERSION=$(VERSION) tools/packaging/install
WITH_PAGES = $(filter tools dev doc,$(PARTS))

install:
	@tools/build/install-packages tools $(if $(WITH_PAGES),$(DOC_PACKAGES))
	@$(MAKE) tools $(if $(WITH_PAGES),manual)
	@$(INSTALL) install $(PARTS)

uninstall:
	@$(INSTALL) uninstall $(PARTS)

deb:
	@tools/build/install-packages deb
	@tools/packaging/deb $(VERSION)
