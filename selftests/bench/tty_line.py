# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Rows for kfec_tty, on a simulated serial line. Runs in a guest."""
import multiprocessing
import os
import random
import select
import statistics
import time

from serial_line import Rig, read, write

SPEED, SECONDS, KEYSTROKES = 115200, 30, 11


def row(work, ours, bare):
    print(work, ours, *(("unprotected", bare) if bare else ()), sep="\t", flush=True)


def goodput(error_rate, options):
    """Only the bytes that are right count: TCP's checksum lets some damage through."""
    data, got = random.Random(1).randbytes(SPEED // 10 * SECONDS), b""
    with Rig() as rig:
        client, server = rig.slip(rig.ends(f"--speed {SPEED} --bsc {error_rate}", options))
        write(client.fileno(), data)
        end = time.monotonic() + SECONDS
        while (left := end - time.monotonic()) > 0 and select.select([server], [], [], left)[0]:
            got += server.recv(1 << 16)
    return sum(a == b for a, b in zip(data, got)) * 8 / SECONDS / 1000


def keystroke(speed, options):
    delays = []
    with Rig() as rig:
        a, b = rig.ends(f"--speed {speed}", options)
        for _ in range(KEYSTROKES):
            start = time.monotonic()
            os.write(a, b"k")
            assert read(b, 1) == b"k"
            delays.append(time.monotonic() - start)
            # The repair cells, up to 300 bytes, must be off the line before the next key.
            time.sleep(3000 / speed)
    return 1000 * statistics.median(delays)


print(f"TCP over SLIP at {SPEED} baud for {SECONDS} s, in UML, kbit/s")
rates = "0", "1e-5", "1e-4", "1e-3"
# The lines are slow and leave the processor idle, so all run at once.
with multiprocessing.get_context("fork").Pool(2 * len(rates)) as pool:
    results = pool.starmap(goodput, [(rate, options) for rate in rates for options in ("", None)])
for rate, ours, bare in zip(rates, results[::2], results[1::2]):
    row(f"bit error rate {rate}{'' if bare else '; unprotected: 0'}", ours, bare)
print("The median delay of a keystroke, one way, in milliseconds")
for speed in 9600, 115200:
    bare = keystroke(speed, None)
    row(f"{speed} baud", keystroke(speed, ""), bare)
    row(f"{speed} baud, size=16, --flush 2",
        keystroke(speed, "--code cells:size=16 --flush 2"), bare)
