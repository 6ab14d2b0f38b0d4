# SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)
#
# Also under MIT: see LICENSE. After a change, make the header again:
#   tools/build/netlink-header >include/uapi/linux/kfec_netlink.h

name: kfec
protocol: genetlink-legacy
version: 1
uapi-header: linux/kfec_netlink.h

doc: Configuration and counters of the forward error correction service.

definitions:
  - name: profiles-max
    type: const
    value: 1024
  - name: streams-max
    type: const
    value: 4096
  - name: workers-max
    type: const
    value: 256
  - name: direction
    type: enum
    name-prefix: kfec-
    header: linux/kfec.h
    doc: Which way data moves through a code.
    entries: [encode, decode]
  - name: scope
    type: enum
    doc: Whose counters a message holds.
    entries:
      - name: codec
        doc: All the work of a codec.
      - name: profile
        doc: The work of the codes that were made from a profile.
  - name: implementation-state
    type: enum
    name-prefix: kfec-implementation-
    doc: Whether an implementation can be selected.
    entries:
      - name: unsupported
        doc: This CPU lacks the instructions.
      - name: failed
        doc: It gave a wrong answer in the self-test.
      - name: usable
        doc: It passed.

attribute-sets:
  - name: kfec
    name-prefix: kfec-a-
    enum-name: kfec-attr
    attributes:
      - name: unspec
        type: unused
        value: 0
      - name: name
        type: string
        doc: At most 31 bytes. A profile's name is given without its '@'.
      - name: spec
        type: string
        doc: A code, in at most 1023 bytes.
      - name: summary
        type: string
        doc: One line about a codec.
      - name: state
        type: u32
        enum: implementation-state
      - name: selected
        type: flag
        doc: This implementation is in use.
      - name: replace
        type: flag
        doc: A profile of the same name gives way.
      - name: implementation
        type: string
        doc: An implementation's name, or in a request "auto" for the best.
      - name: scope
        type: u32
        enum: scope
      - name: encode
        type: nest
        nested-attributes: counter
      - name: decode
        type: nest
        nested-attributes: counter
      - name: direction
        type: u32
        enum: direction
      - name: profile
        type: string
        doc: The profile that a stream's driver asked for, if any.
      - name: locked
        type: flag
        doc: This decoding stream knows its place, and had input in the last five seconds.
      - name: counters
        type: nest
        nested-attributes: counter
      - name: workers
        type: u32
        doc: The most CPUs that the pipeline uses; in a request, 0 for all.
      - name: implementation-auto
        type: flag
        doc: Nobody has asked for this implementation.
      - name: workers-auto
        type: flag
        doc: The number of workers follows that of the CPUs.
      - name: outdated
        type: flag
        doc: This stream's profile has changed or gone, and the stream has kept its code.
      - name: reason
        type: string
        doc: Why an outdated stream has kept its code, in one line.
      - name: interim
        type: flag
        doc: This stream runs the spec that its driver gave for want of the profile.
  - name: counter
    name-prefix: kfec-a-counter-
    enum-name: kfec-counter-attr
    attributes:
      - name: unspec
        type: unused
        value: 0
      - name: pad
        type: pad
      - name: bytes-in
        type: u64
        doc: Input consumed.
      - name: bytes-out
        type: u64
        doc: Output produced.
      - name: blocks
        type: u64
        doc: Words of a block code, else frames.
      - name: corrected
        type: u64
        doc: Symbols changed, parity included.
      - name: failed
        type: u64
        doc: Blocks that could not be restored.
      - name: unverified
        type: u64
        doc: Blocks that the decoder had no means to check.
      - name: fallbacks
        type: u64
        doc: Steps that ran on the scalar path because SIMD could not be used; not for a stream.
      - name: lock-losses
        type: u64
        doc: Times that a stream lost its lock.
      - name: cells
        type: u64
        doc: Cells sent or received.
      - name: lost
        type: u64
        doc: Cells that were missing, or of no use.
      - name: misinserted
        type: u64
        doc: Cells dropped as misinserted or duplicates.
      - name: channel-values
        type: u64
        doc: Soft values that a searching decoder has judged.
      - name: channel-errors
        type: u64
        doc: Those whose sign it overruled.
      - name: listed
        type: u64
        doc: Words restored by list decoding, past the hard tier; not for a stream.

operations:
  enum-name: kfec-cmd
  list:
    - name: unspec
      doc: Unused.
      value: 0
    - name: codec-get
      doc: List the codecs, each with its default spec.
      attribute-set: kfec
      dump:
        reply:
          attributes: [name, spec, summary]
    - name: preset-get
      doc: List the presets.
      attribute-set: kfec
      dump:
        reply:
          attributes: [name, spec]
    - name: implementation-get
      doc: List the implementations, best first.
      attribute-set: kfec
      dump:
        reply:
          attributes: [name, state, selected]
    - name: profile-get
      doc: Get one profile, or list all in order of name.
      attribute-set: kfec
      do:
        request:
          attributes: [name]
        reply: &profile
          attributes: [name, spec]
      dump:
        reply: *profile
    - name: profile-add
      doc: Give a spec a name. A name that exists needs the replace flag.
      attribute-set: kfec
      flags: [admin-perm]
      do:
        request:
          attributes: [name, spec, replace]
    - name: profile-del
      doc: Delete a profile. Codes made from it go on working.
      attribute-set: kfec
      flags: [admin-perm]
      do:
        request:
          attributes: [name]
    - name: stats-get
      doc: List the counters of each codec, then of each profile. First network namespace only.
      attribute-set: kfec
      dump:
        reply:
          attributes: [scope, name, encode, decode]
    - name: config-set
      doc: Choose the implementation, the worker count or both.
      attribute-set: kfec
      flags: [admin-perm]
      do:
        request:
          attributes: [implementation, workers]
    - name: profile-add-ntf
      doc: A profile was added or replaced.
      attribute-set: kfec
      mcgrp: events
      event:
        attributes: [name, spec, replace]
    - name: profile-del-ntf
      doc: A profile was deleted.
      notify: profile-get
      mcgrp: events
    - name: config-ntf
      doc: A setting changed; the event holds that one.
      attribute-set: kfec
      mcgrp: events
      event:
        attributes: [implementation, workers]
    - name: stream-get
      doc: List the streams that drivers have named, oldest first. First network namespace only.
      attribute-set: kfec
      dump:
        reply:
          attributes: [name, spec, direction, profile, locked, counters, outdated, reason, interim]
    - name: stream-lock-ntf
      doc: A stream gained or lost its lock.
      notify: stream-get
      mcgrp: events
    - name: stream-fail-ntf
      doc: Blocks of a stream could not be restored.
      notify: stream-get
      mcgrp: events
    - name: config-get
      doc: Get the settings.
      attribute-set: kfec
      do:
        reply:
          attributes: [implementation, workers, implementation-auto, workers-auto]
    - name: stream-code-ntf
      doc: A stream's profile changed, and the stream followed it or is outdated.
      notify: stream-get
      mcgrp: events

mcast-groups:
  list:
    - name: events
