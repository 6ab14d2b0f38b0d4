/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * /dev/kfec: forward error correction for applications.
 *
 * Every structure has one layout for 32-bit and 64-bit callers. A request may
 * grow at its end: the kernel takes the size from the ioctl number, reads
 * missing fields as zero and refuses non-zero fields that it does not know.
 * Reserved fields and unknown flags must be zero.
 */
#ifndef _UAPI_LINUX_KFEC_H
#define _UAPI_LINUX_KFEC_H

#include <linux/ioctl.h>
#include <linux/types.h>

/* Sizes of strings, the closing NUL included. */
#define KFEC_NAME_MAX		32
#define KFEC_SPEC_MAX		1024
#define KFEC_ERROR_MAX		256

/**
 * struct kfec_error - why a request was refused
 * @text: one line of printable ASCII that names the cause
 */
struct kfec_error {
	char text[KFEC_ERROR_MAX];
};

/**
 * enum kfec_direction - which way data moves through a code
 * @KFEC_ENCODE: from data to coded
 * @KFEC_DECODE: from coded to data
 */
enum kfec_direction {
	KFEC_ENCODE = 0,
	KFEC_DECODE = 1,
};

/* The code has words, and so takes batches as well as streams. */
#define KFEC_CODE_WORDS		(1U << 0)
/* A decoding stream reads one signed byte for each coded bit. */
#define KFEC_CODE_SOFT		(1U << 1)
/* A decoding stream takes erasure marks. */
#define KFEC_CODE_ERASURES	(1U << 2)
/* The decoder can tell that it failed. */
#define KFEC_CODE_DETECTS	(1U << 3)

/**
 * struct kfec_code_info - what a spec resolves to
 * @codec: the codec's name
 * @spec: the spec in full, with no preset or profile left in it
 * @flags: KFEC_CODE_* bits
 * @symbol_bits: coded bits in a symbol; 8 for a code that packs its bits
 * @symbol_bytes: bytes that a symbol takes, little-endian
 * @data_symbols: most data symbols in a word (k); 0 without words
 * @parity_symbols: parity symbols in a word (n - k); 0 without words
 * @frame_data_bytes: data in a full frame; 0 if the whole stream is one frame
 * @frame_coded_bytes: what the encoder writes for a full frame, or 0 likewise
 * @rate_data: numerator of the code rate
 * @rate_coded: denominator of the code rate
 * @distance: minimum distance in symbols, or free distance in bits
 */
struct kfec_code_info {
	char codec[KFEC_NAME_MAX];
	char spec[KFEC_SPEC_MAX];
	__u32 flags;
	__u32 symbol_bits;
	__u32 symbol_bytes;
	__u32 data_symbols;
	__u32 parity_symbols;
	__u32 frame_data_bytes;
	__u32 frame_coded_bytes;
	__u32 rate_data;
	__u32 rate_coded;
	__u32 distance;
};

/* The decoder had no means to check this frame: it may be wrong. */
#define KFEC_FRAME_UNVERIFIED	(1U << 0)

/**
 * struct kfec_frame - the outcome of one frame of a decoding stream
 * @in_offset: where the frame starts in the stream's input, in bytes
 * @out_offset: where its data starts in the stream's output, in bytes
 * @len: bytes of data
 * @corrected: symbols changed, parity included
 * @status: 0, or -EBADMSG if it could not be restored
 * @flags: KFEC_FRAME_* bits
 * @reserved: zero
 */
struct kfec_frame {
	__aligned_u64 in_offset;
	__aligned_u64 out_offset;
	__aligned_u64 len;
	__aligned_u64 corrected;
	__s32 status;
	__u32 flags;
	__aligned_u64 reserved;
};

/**
 * struct kfec_totals - what a stream has done since it started
 * @bytes_in: input consumed
 * @bytes_out: output produced
 * @blocks: words of a block code, else frames
 * @corrected: symbols changed, parity included
 * @failed: blocks that could not be restored
 * @unverified: blocks that the decoder had no means to check
 */
struct kfec_totals {
	__aligned_u64 bytes_in;
	__aligned_u64 bytes_out;
	__aligned_u64 blocks;
	__aligned_u64 corrected;
	__aligned_u64 failed;
	__aligned_u64 unverified;
};

/* Flag for starting a stream: describe only the frames that failed. */
#define KFEC_STREAM_FAILED_ONLY	(1U << 0)

#endif /* _UAPI_LINUX_KFEC_H */
