# SPDX-License-Identifier: GPL-2.0 OR MIT
"""A plain writer of cells, made from Documentation/codes/cells-format.rst, not from the codec."""
from functools import cache
from zlib import crc32

HEADER = 8
TRAILER = 20


def multiply(a, b):
    product = 0
    while b:
        if b & 1:
            product ^= a
        a = a << 1 ^ (0x11d if a & 0x80 else 0)
        b >>= 1
    return product


@cache
def times(factor):
    return bytes(multiply(factor, byte) for byte in range(256))


@cache
def generator(r):
    """The product of x + 2^i for i below r, highest power first."""
    terms, root = [1], 1
    for _ in range(r):
        terms = [a ^ multiply(b, root) for a, b in zip(terms + [0], [0] + terms)]
        root = multiply(root, 2)
    return terms


def xor(a, b):
    return (int.from_bytes(a, "big") ^ int.from_bytes(b, "big")).to_bytes(len(a), "big")


def repair_payloads(payloads, r):
    """Long division by the generator, of every word at once."""
    zeros = bytes(len(payloads[0]))
    rest = [zeros] * r
    for payload in payloads:
        lead = xor(payload, rest[0])
        rest = [xor(old, lead.translate(times(term)))
                for old, term in zip(rest[1:] + [zeros], generator(r)[1:])]
    return rest


def with_check(fields):
    return fields + (crc32(fields) & 0xffff).to_bytes(2, "big")


def cell(shape, index, payload):
    header = with_check(shape + bytes([index]))
    seed = int.from_bytes(header, "big")
    mask = b"".join(((seed + i) * 0x9e3779b97f4a7c15 % 2**64).to_bytes(8, "little")
                    for i in range(len(payload) // 8 + 1))
    return header + xor(payload, mask[:len(payload)])


def data_cells(size, length):
    return -(-(length + TRAILER) // (size - HEADER))


class Writer:
    """One stream, a block at a time, each of any geometry."""

    def __init__(self):
        self.offset = self.number = self.before = 0

    def block(self, data, size, r, full=False, last=False):
        p, k = size - HEADER, data_cells(size, len(data))
        zeros = k * p - TRAILER - len(data)
        shape = (1 << 38 | full << 37 | (size - 1) << 23 | self.number % 128 << 16 |
                 k << 8 | r).to_bytes(5, "big")
        place = ((self.offset % 2**40).to_bytes(5, "big") +
                 (self.number % 2**24).to_bytes(3, "big") +
                 (zeros + 0x8000 * last).to_bytes(2, "big") + self.before.to_bytes(4, "big"))
        self.offset += len(data)
        self.number += 1
        self.before = crc32(data, self.before)
        check = crc32(place + shape, self.before).to_bytes(4, "big")
        body = data + bytes(zeros) + with_check(place + check)
        payloads = [body[i * p:(i + 1) * p] for i in range(k)]
        payloads += repair_payloads(payloads, r)
        return b"".join(cell(shape, index, payload) for index, payload in enumerate(payloads))


def encode(message, size, data, repair):
    """What kfec's sender writes for cells:size=,data=,repair=."""
    writer, room = Writer(), data * (size - HEADER) - TRAILER
    whole = len(message) - len(message) % room
    blocks = [writer.block(message[at:at + room], size, repair, full=True)
              for at in range(0, whole, room)]
    r = min(repair, data_cells(size, len(message) - whole) * repair // data + 4)
    if len(message) >= 256 * size:
        r = repair
    return b"".join(blocks) + writer.block(message[whole:], size, r, last=True)
