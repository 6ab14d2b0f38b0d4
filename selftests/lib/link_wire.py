# SPDX-License-Identifier: GPL-2.0 OR MIT
"""The link's datagrams, written from Documentation/codes/packets.rst alone."""
import functools
import struct


def multiply(a: int, b: int) -> int:
    product = 0
    for bit in range(8):
        product ^= a * (b >> bit & 1)
        a = a << 1 ^ 0x11D * (a >> 7)
    return product


@functools.cache
def quotients(divisor: int) -> bytes:
    return bytes(sorted(range(256), key=lambda quotient: multiply(quotient, divisor)))


def group(session: int, first: int, packets: list[bytes], repair: int,
          interleave: int = 1) -> list[bytes]:
    """The datagrams of one group, in the order in which they are sent."""
    def header(kind: int, lane: int, index: int, count: int) -> bytes:
        return struct.pack("!BBBBIIBB", 1, kind, interleave, lane, session, first, index, count)

    symbols = [struct.pack("!H", len(packet)) + packet for packet in packets]
    datagrams = [header(0, place % interleave, place // interleave, 0) + symbol
                 for place, symbol in enumerate(symbols)]
    lanes = min(interleave, len(packets))
    for turn in range(repair * lanes):
        lane, index = (len(packets) + turn) % lanes, turn // lanes
        block = symbols[lane::interleave]
        total = 0
        for i, symbol in enumerate(block):
            total ^= int.from_bytes(symbol.translate(quotients(i ^ (128 + index))), "little")
        datagrams.append(header(1, lane, index, len(block)) +
                         total.to_bytes(max(map(len, block)), "little"))
    return datagrams
