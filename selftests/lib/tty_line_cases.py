# SPDX-License-Identifier: GPL-2.0 OR MIT
"""The cases of kernel/tty_line.sh."""
import fcntl
import json
import os
import random
import select
import socket
import struct
import subprocess
import termios

import tap
from serial_line import PATIENCE, Rig, read, report, write

BLOCK = 4300
FILE = random.Random(1).randbytes(10 * BLOCK)
# A stall of the guest must not end a block early: the damage is chosen for full ones.
FULL_BLOCKS = "--flush 2000"
UART = "/dev/ttyS1"


def rig():
    return Rig()


def terminal(fd):
    found, = (each for each in report("tty show")["terminals"] if each["path"] == os.ttyname(fd))
    return found


def counters(fd, direction="decode"):
    name = os.path.basename(os.ttyname(fd)).lower()
    found, = (each for each in report("stats")["streams"]
              if (each["name"], each["direction"]) == (name, direction))
    return found["counters"]


def settings(fd):
    return termios.tcgetattr(fd), fcntl.ioctl(fd, termios.TIOCGETD, bytes(4))


def refused(command, status, words):
    done = subprocess.run(command.split(), capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == status and words in done.stderr and not done.stdout, done


def exchange(rig, damage):
    a, b = rig.ends(f"--speed 921600 {damage}", FULL_BLOCKS)
    write(a, FILE)
    write(b, FILE[::-1])
    assert read(b, len(FILE)) == FILE and read(a, len(FILE)) == FILE[::-1]
    for end in a, b:
        seen = counters(end)
        assert seen["corrected"] + seen["lost"] and not terminal(end)["gaps"], seen


def a_file_survives_flipped_bits(rig):
    exchange(rig, "--bsc 1e-3")


def a_file_survives_dropped_bytes(rig):
    exchange(rig, "--lose 5e-4")


def a_file_survives_bursts(rig):
    exchange(rig, "--burst 200 --gap 10000")


def a_file_survives_short_outages(rig):
    exchange(rig, "--lose 1e-4 --lose-burst 200")


def a_keystroke_is_flushed(rig):
    a, b = rig.ends("--speed 115200")
    for key in b"a\0\r\n\x03\x11\x13\xff":
        os.write(a, bytes([key]))
        os.write(b, read(b, 1))
        assert read(a, 1)[0] == key


def only_whole_blocks_arrive(rig, damage):
    a, b = rig.ends(damage, FULL_BLOCKS)
    blocks = [random.Random(number).randbytes(BLOCK) for number in range(60)]
    write(a, b"".join(blocks))
    arrived = [-1]
    while arrived[-1] < 40:
        arrived.append(blocks.index(read(b, BLOCK)))
    steps = [later - earlier for earlier, later in zip(arrived, arrived[1:])]
    missing = sum(steps) - len(steps)
    assert min(steps) == 1 and missing, arrived
    # The receiver is some blocks ahead of the reader.
    assert missing <= terminal(b)["gaps"] <= counters(b)["failed"] <= missing + 19


def long_bursts_leave_counted_gaps_and_no_wrong_byte(rig):
    only_whole_blocks_arrive(rig, "--burst 2000 --gap 30000")


def long_outages_leave_counted_gaps_and_no_wrong_byte(rig):
    only_whole_blocks_arrive(rig, "--lose 2e-5 --lose-burst 8000")


def the_far_end_can_be_the_user_engine(rig):
    near, far = rig.line("--bsc 1e-4")
    near, far = rig.open(rig.attach(near)), rig.open(far)
    encoder = rig.start("kfecctl encode --engine user --code cells --flush 20",
                        stdin=subprocess.PIPE, stdout=far, stderr=subprocess.DEVNULL)
    decoder = rig.start("kfecctl decode --engine user", stdin=far, stderr=subprocess.DEVNULL)
    for data in b"hello", FILE[:-1000], b"bye":
        write(encoder.stdin.fileno(), data)
        assert read(near, len(data)) == data
        write(near, data)
        assert read(decoder.stdout.fileno(), len(data)) == data


def _uart(rig):
    """Only the virtual machine's is known to have a loopback plug, and nothing else on it."""
    with open("/proc/cmdline") as file:
        words = file.read()
    if "kfec_io=" not in words or "console=ttyS0" not in words:
        raise tap.Skip("no UART with a loopback plug")
    return rig.open(UART, raw=False)


def a_file_crosses_a_uart(rig):
    port = _uart(rig)
    end = rig.open(rig.attach(UART, "--speed 115200"))
    assert termios.tcgetattr(port)[5] == termios.B115200
    write(end, FILE[:10000])
    assert read(end, 10000) == FILE[:10000]
    assert terminal(end)["port"] == "ttyS1"


def a_speed_that_a_uart_lacks_is_refused(rig):
    port = _uart(rig)
    before = settings(port)
    refused(f"kfecctl tty attach {UART} --speed 4000000", 2, "cannot run at 4000000 baud")
    assert settings(port) == before


def slip_carries_tcp_where_it_stalls_unprotected(rig):
    damage = "--speed 921600 --bsc 7e-4"
    client, server = rig.slip(rig.ends(damage))
    write(client.fileno(), FILE)
    assert read(server.fileno(), len(FILE)) == FILE
    rig.close()

    # One full packet in 4000 arrives, so the sender times out again and again.
    client, server = rig.slip(rig.ends(damage, None))
    client.send(FILE[:BLOCK])
    tap.until(lambda: client.getsockopt(socket.SOL_TCP, socket.TCP_INFO, 3)[2] >= 2)
    assert not select.select([server], [], [], 0)[0]


def a_profile_changes_under_traffic(rig):
    subprocess.run("kfecctl profile add line cells".split(), check=True)
    rig.callback(subprocess.run, "kfecctl profile del line".split(), check=True)
    near, far = rig.line("--bsc 1e-4")
    a, b = rig.open(rig.attach(near, "--code @line")), rig.open(rig.attach(far))
    data = random.Random(2).randbytes(60 * BLOCK)
    # The line holds far less than this, so the writer is still at work.
    write(a, data)
    start = read(b, BLOCK)
    subprocess.run("kfecctl profile add --replace line cells:data=32,repair=32".split(), check=True)
    assert start + read(b, len(data) - BLOCK) == data
    # The old code has 128 cells in a block, and the new one 64.
    seen = counters(b)
    assert seen["blocks"] > 100 and seen["cells"] > 1.3 * 60 * 128 and not seen["failed"], seen


def the_port_is_made_raw_and_then_restored(rig):
    path, _ = rig.line()
    subprocess.run(f"stty -F {path} sane ixon 2400".split(), check=True)
    port = rig.open(path, raw=False)
    before = settings(port)
    options = "--speed 57600 --flow rtscts --number 9 --flush 7 --code cells:repair=9 --json"
    shown = json.loads(rig.attach(path, options))
    assert report("tty show") == {"terminals": [shown]}
    assert "/dev/" + shown.pop("port") == path
    assert shown == {"name": "ttyFEC9", "path": "/dev/ttyFEC9", "code": "cells:repair=9",
                     "flush_ms": 7, "gaps": 0}
    iflag, oflag, cflag, lflag, *_ = termios.tcgetattr(port)
    assert (iflag, oflag, lflag) == (termios.IGNBRK, 0, 0) and cflag & termios.CRTSCTS
    rig.attacher.terminate()
    assert rig.attacher.wait(PATIENCE) == 0
    assert settings(port) == before and not os.path.exists("/dev/ttyFEC9")


def the_command_ends_when_the_port_goes(rig):
    end = rig.open(rig.attach(rig.line()[0]))
    rig.relay.terminate()
    assert rig.attacher.wait(PATIENCE) == 3
    assert select.select([end], [], [], PATIENCE)[0] and not os.read(end, 1)
    tap.until(lambda: not report("tty show")["terminals"])


def mistakes_are_named_and_change_nothing(rig):
    taken, free = rig.line()
    rig.attach(taken, "--number 3")
    ports = [rig.open(path, raw=False) for path in (taken, free)]
    before = list(map(settings, ports))
    attach = "kfecctl tty attach"
    for command, status, words in [
        (attach, 2, "DEVICE"),
        (f"{attach} /dev/absent", 3, "No such file"),
        (f"{attach} /dev/null", 2, "not a serial port"),
        (f"{attach} {taken} --speed 300", 3, "in use"),
        (f"{attach} {free} --flush 0", 2, "--flush"),
        (f"{attach} {free} --flow xon", 2, "rtscts or none"),
        (f"{attach} {free} --speed 300 --code rs", 2, "cells"),
        (f"{attach} {free} --code @absent", 2, "absent"),
        (f"{attach} {free} --number 3", 2, "ttyFEC3"),
        (f"setpriv --bounding-set=-all {attach} {free}", 3, "CAP_NET_ADMIN"),
        ("kfecctl tty show --speed 300", 2, "--speed"),
    ]:
        refused(command, status, words)
    assert list(map(settings, ports)) == before
    fcntl.ioctl(ports[1], termios.TIOCSETD, struct.pack("i", termios.N_SLIP))
    refused(f"{attach} {free}", 3, "line discipline 1")


tap.run(globals(), rig)
