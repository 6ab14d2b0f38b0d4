# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash disable=SC2034 # the variables are for those who source this
# What the demo's sender and receiver agree on.

ROWS=(esn0 ebn0)
SMALL=rs-31-25
# Viterbi decoders err in bursts, which interleaving spreads over several words.
OUTER=rs-255-223:depth=5
INNER=conv
CHAIN_RATE=223/510
