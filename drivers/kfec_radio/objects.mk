# SPDX-License-Identifier: GPL-2.0 OR MIT

kfec-portable-y += ../kfec_radio/ccsds/bcjr.o
kfec-portable-y += ../kfec_radio/ccsds/block.o ../kfec_radio/ccsds/codec.o
kfec-portable-y += ../kfec_radio/ccsds/decode.o ../kfec_radio/ccsds/encode.o
kfec-portable-y += ../kfec_radio/ccsds/framer.o ../kfec_radio/ccsds/golay.o
kfec-portable-y += ../kfec_radio/ccsds/retry.o ../kfec_radio/ccsds/verdict.o
kfec-portable-y += ../kfec_radio/dvbs/codec.o ../kfec_radio/dvbs/decode.o
kfec-portable-y += ../kfec_radio/dvbs/encode.o ../kfec_radio/dvbs/sync.o
kfec-portable-y += ../kfec_radio/dvbs/buffer.o ../kfec_radio/framing/chain.o
kfec-portable-y += ../kfec_radio/framing/inner.o
