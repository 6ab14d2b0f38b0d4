# SPDX-License-Identifier: GPL-2.0 OR MIT

build/demo/picture: LDLIBS += -lcairo
build/demo/picture: $(call objects,build,$(wildcard tools/demo/*.c tools/common/*.c)) \
		    build/lib/libkfec.a
	$(LINK) -Wl,--as-needed -ljansson
