# SPDX-License-Identifier: GPL-2.0 OR MIT
# Peers that are not C libraries. Go builds from Debian's sources, and fetches nothing.

# Go's cache does not see a change to libkfec, so the old program must go first.
build/peers/klauspost: selftests/peers/klauspost.go build/lib/libkfec.a
	$(call step,GO) rm -f $@ && GO111MODULE=off GOFLAGS= GOPATH=/usr/share/gocode \
		GOCACHE="$$PWD/build/peers/cache" CGO_ENABLED=1 \
		CGO_CFLAGS="-I$$PWD/include/uapi -I$$PWD/tools/libkfec" \
		CGO_LDFLAGS="-L$$PWD/build/lib -l:libkfec.a -lm" go build -o $@ $<

.PHONY: test-peers run-peers peers-user peers-kernel
test-peers:
	@tools/build/install-packages vm go
	@$(MAKE) run-peers

run-peers: peers-user peers-kernel

peers-user: build/peers/klauspost
	@$(call run,$<,KFEC_ENGINE=user)

peers-kernel: build/peers/klauspost tools
	@$(call run,$<,KFEC_ENGINE=kernel tools/vm/run --kernel $(KERNEL) --)
