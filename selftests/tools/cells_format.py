#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0 OR MIT
"""kfecctl writes the bytes that cells_writer does, and reads what only that writes."""
import contextlib
import hashlib
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "lib"))
import tap  # noqa: E402
from cells_writer import Writer, encode  # noqa: E402

TOP = Path(__file__).resolve().parents[2]
os.environ["KFEC_ENGINE"] = "user"

MIB, GIB = 2**20, 2**30
DEFAULT, FILE = (48, 108, 20), (4096, 231, 24)
DECODE = ["kfecctl", "decode", "--code", "cells", "--json"]


@contextlib.contextmanager
def draw():
    yield random.Random(1).randbytes


def spec(geometry):
    return "cells:size={},data={},repair={}".format(*geometry)


def encoded(code, message):
    return subprocess.run(["kfecctl", "encode", "--code", code], input=message,
                          capture_output=True, check=True).stdout


def decoded(stream):
    return subprocess.run(DECODE, input=stream, capture_output=True, check=True).stdout


def across_a_gap(gap, head, tail):
    """Returns how many bytes came out, which are counted as they pass."""
    writer = Writer()
    stream = writer.block(head, 48, 4)
    writer.offset += gap
    writer.number += gap // 4300
    writer.before = 0x12345678
    stream += writer.block(tail, 48, 4, last=True)
    with tempfile.TemporaryFile() as source:
        source.write(stream)
        source.seek(0)
        with subprocess.Popen(DECODE, stdin=source, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as tool:
            assert tool.stdout.read(len(head)) == head
            count, end = len(head), b""
            while piece := tool.stdout.read(MIB):
                count += len(piece)
                end = (end + piece[-len(tail):])[-len(tail):]
            summary = json.loads(tool.stderr.read().splitlines()[-1])
    assert (tool.returncode, summary["failed"], end) == (1, gap // 4300, tail)
    return count


def both_write_the_example_in_the_manual(draw):
    if not (TOP / "Documentation").exists():
        raise tap.Skip("the manual is only in a checkout")
    page = (TOP / "Documentation/codes/cells-format.rst").read_text()
    example = bytes.fromhex("".join(re.findall(r"^  ((?:[0-9a-f]{16} *){3})$", page, re.M)))
    assert encode(b"hello", 24, 4, 2) == example == encoded(spec((24, 4, 2)), b"hello")


def both_write_the_pinned_streams(draw):
    for code, geometry, repeats, digest in [
        ("cells", DEFAULT, 0, "985cd7cb7734f179140cb6b879767ea2cf92ae3d5d2251773056bfdab2134957"),
        ("cells", DEFAULT, 40, "92cc924b5fd71533de4f3496ad079553fbb3bebcd1f4aba4089486b3825b59c1"),
        ("file", FILE, 4100, "482c698d47c302b65d08382fdc5b929cf9fa8f04bece7f06c36f49298ae36787"),
    ]:
        message = bytes(range(256)) * repeats
        for stream in encode(message, *geometry), encoded(code, message):
            assert hashlib.sha256(stream).hexdigest() == digest, (code, repeats)


def both_agree_on_each_geometry_and_length(draw):
    for geometry in DEFAULT, (16, 3, 1), (53, 1, 64), (21, 254, 1), (99, 191, 64), (9216, 2, 7):
        size, data, _ = geometry
        room = data * (size - 8) - 20
        for length in 0, room - 1, 2 * room, 256 * size - 1, 256 * size:
            message = draw(min(length, 100000))
            assert encoded(spec(geometry), message) == encode(message, *geometry), \
                (geometry, length)


def both_agree_on_files_either_side_of_1_mib(draw):
    for length in 4068, 4069, MIB - 1, MIB:
        message = draw(length)
        assert encoded("file", message) == encode(message, *FILE), length


def the_geometry_may_change_with_every_block(draw):
    """Each loses as many of its first cells as it has for repair."""
    choose = random.Random(2)
    writer, message, whole, lossy = Writer(), b"", b"", b""
    for number in range(192):
        size = choose.choice([16, 17, 48, 53, 300]) if number != 100 else 9216
        data = draw(choose.randrange(min(20000, 180 * (size - 8))))
        r = 1 + number % 64
        block = writer.block(data, size, r, last=number == 191)
        message, whole, lossy = message + data, whole + block, lossy + block[r * size:]
    assert decoded(whole) == message
    assert decoded(lossy) == message


def a_full_block_may_be_the_last_and_an_empty_one_need_not_be(draw):
    writer, data = Writer(), draw(380)
    assert decoded(writer.block(b"", 48, 1) + writer.block(data, 48, 1) +
                   writer.block(data, 48, 1, full=True, last=True)) == 2 * data


def numbers_and_offsets_wrap(draw):
    writer, blocks = Writer(), [draw(100) for _ in range(4)]
    writer.number, writer.offset, writer.before = 2**24 - 2, 2**40 - 150, 1
    stream = b"".join(writer.block(data, 48, 2, last=data is blocks[-1]) for data in blocks)
    tool = subprocess.run(DECODE, input=stream, capture_output=True)
    assert tool.stdout == b"".join(blocks)
    assert json.loads(tool.stderr.splitlines()[-1])["failed"] == 1, "only the start is missing"


def data_after_a_gap_of_over_1_gib_keeps_its_offset(draw):
    assert across_a_gap(GIB + 12345, draw(100), draw(200)) == 100 + GIB + 12345 + 200


def a_gap_of_over_2_gib_is_reported_but_not_filled(draw):
    assert across_a_gap(2 * GIB + 1, draw(100), draw(200)) == 100 + 200


tap.run(globals(), draw)
