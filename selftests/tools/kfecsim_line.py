#!/usr/bin/env -S python3 -BS
# SPDX-License-Identifier: GPL-2.0 OR MIT
"""kfecsim line: measured damage against theory, and refusals."""
import json
import os
import random
import re
import subprocess
import sys
import time

sys.path.insert(0, os.path.dirname(__file__) + "/../lib")
import tap  # noqa: E402
from serial_line import Rig, read, write  # noqa: E402


def rig():
    return Rig()


def carried(rig, damage, data, size):
    a, b = rig.ends(damage, None)
    write(a, data)
    return read(b, size)


def near(count, mean):
    """Within five standard deviations, for a Poisson count."""
    return abs(count - mean) < 5 * mean**0.5


def a_clean_line_changes_nothing(rig):
    a, b = map(rig.open, json.loads(rig.start("kfecsim line --json").stdout.readline())["ends"])
    data = random.Random(1).randbytes(100_000)
    write(a, data)
    write(b, data[::-1])
    assert read(b, len(data)) == data and read(a, len(data)) == data[::-1]


def bits_flip_at_their_rate_and_by_the_seed_alone(rig):
    first, paced, other = (carried(rig, f"--bsc 0.01 {more}", bytes(50_000), 50_000)
                           for more in ("", "--speed 4000000", "--seed 2"))
    assert near(int.from_bytes(first, "big").bit_count(), 4000)
    assert first == paced != other


def bursts_have_their_length(rig):
    got = carried(rig, "--burst 7 --gap 493", bytes(200_000), 200_000)
    runs = re.findall(rb"([^\0]+)\0", got)
    assert near(len(runs), 400) and all(len(run) % 7 == 0 for run in runs)


def losses_have_their_length(rig):
    got = carried(rig, "--lose 0.002 --lose-burst 5", bytes(range(256)) * 1000, 200_000)
    gaps = [gap for a, b in zip(got, got[1:]) if (gap := (b - a - 1) % 256)]
    assert near(len(gaps), 400) and all(gap % 5 == 0 for gap in gaps)


def nothing_outruns_the_speed(rig):
    a, b = rig.ends("--speed 9600", None)
    start = time.monotonic()
    write(a, bytes(480))
    read(b, 480)
    assert time.monotonic() - start >= 0.499


def mistakes_are_named(rig):
    for options, words in [("--burst 3", "go together"), ("--lose-burst 3", "needs --lose"),
                           ("--speed 0", "--speed"), ("--bsc 2", "--bsc")]:
        done = subprocess.run(f"kfecsim line {options}".split(), capture_output=True, text=True)
        assert done.returncode == 2 and words in done.stderr, done


tap.run(globals(), rig)
