# SPDX-License-Identifier: GPL-2.0 OR MIT
"""The cases of selftests/kernel/atm.sh."""
import contextlib
import ctypes
import errno
import fcntl
import json
import os
import pathlib
import random
import select
import signal
import socket
import struct
import subprocess
import tempfile
import threading

import atm_link as link
import tap
from atm_link import attach, connect, memory, read_block, status
from tap import until

BLOCK, CELLS, ROWS = 47 * 124, 128, 47
CAUSE_WEAK, CAUSE_CUT, CAUSE_GAP, CAUSE_START, CAUSE_SIZE = 2, 8, 9, 11, 13
# The data in a block of the default cells, which also has 128 cells.
CHECKED = 108 * 40 - 20
AAL1 = ("--code", "aal1")
WIDE = "aal1:cell=46,seq=8"
rng = random.Random(int(os.environ.get("KFEC_SEED", 1)))
children = []


def kfecctl(*words, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    children.append(subprocess.Popen(["kfecctl", *words], **streams))
    return children[-1]


def outcome(child, data=None):
    out, err = child.communicate(data, timeout=link.PATIENCE)
    return child.returncode, out, err.decode()


def circuits():
    return json.loads(outcome(kfecctl("atm", "show", "--json"))[1])["circuits"]


def refusal(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except OSError as error:
        return error
    raise AssertionError("it was accepted")


def transport_stream(blocks):
    """MPEG transport packets, of which a block holds 31."""
    return b"".join(struct.pack("!BHB", 0x47, 0x100, 0x10 | i % 16) + rng.randbytes(184)
                    for i in range(31 * blocks))


def encode(wire, data):
    with attach(connect(90)) as sock:
        sock.sendall(data)
    return wire.collect(len(data) // BLOCK * CELLS)


def spoil(cells, lost=(), errors=0):
    """One block without the cells `lost`, and with `errors` wrong bytes in every row."""
    kept = [bytearray(cell) for i, cell in enumerate(cells) if i not in lost]
    for row in range(ROWS):
        for cell in rng.sample(kept, errors):
            cell[5 + row] ^= rng.randrange(1, 256)
    return kept


def relay(wire, damage, *options):
    """A transport stream from one kfecctl to another, with a clean block around each bad one."""
    plan = [((), 0)] + [step for each in damage for step in (each, ((), 0))]
    data = transport_stream(len(plan))
    assert outcome(kfecctl("atm", "send", "7.0.100", *AAL1, stdin=subprocess.PIPE), data)[0] == 0
    cells = wire.collect(len(plan) * CELLS)
    with tempfile.TemporaryFile(dir="/run") as out:
        receiver = kfecctl("atm", "receive", "7.0.100", *AAL1, "--flush", "0", *options,
                           stdout=out)
        until(circuits)
        for i, (lost, errors) in enumerate(plan):
            wire.deliver(100, spoil(cells[i * CELLS:][:CELLS], lost, errors))
        receiver.terminate()
        code, _, report = outcome(receiver)
        out.seek(0)
        return data, out.read(), code, report


def some(count):
    return rng.sample(range(CELLS), count)


def a_stream_within_the_limits_arrives_exact(wire):
    damage = [(some(count), 0) for count in (1, 2, 3, 4)]
    damage += [(range(4), 0), (range(124, 128), 0), (some(2), 1), ((), 2)]
    sent, received, code, report = relay(wire, damage, "--json")
    counters = json.loads(report)["receive"]
    assert (code, received == sent) == (0, True), report
    assert (counters["lost"], counters["unverified"], counters["failed"]) == (20, 6, 0), report


def a_block_past_the_limits_is_flagged_and_the_next_is_exact(wire):
    damage = [(some(5), 0), (range(40, 47), 0), (range(40, 48), 0), (range(3, 120, 9), 0)]
    sent, received, code, report = relay(wire, damage, "--json")
    assert (code, len(received)) == (1, len(sent)), report
    assert [(bad["offset"], bad["length"]) for bad in json.loads(report)["failures"]] == \
        [(i * BLOCK, BLOCK) for i in (1, 3, 5, 7)], report
    for at in range(0, len(sent), 2 * BLOCK):
        assert received[at:at + BLOCK] == sent[at:at + BLOCK], at


def the_flagged_range_is_named_in_text(wire):
    _, _, code, report = relay(wire, [(some(6), 0)])
    assert code == 1 and f"bytes {BLOCK}-{2 * BLOCK - 1} " in report, report


def the_same_on_atmtcp(wire):
    wire.remove()
    wire = link.Atmtcp()
    try:
        try:
            connect(100).close()
        except OSError:
            if wire.refusal and wire.refusal.errno == errno.EINVAL:
                raise tap.Skip("this kernel's atmtcp refuses the answer that opens a circuit")
            raise
        a_stream_within_the_limits_arrives_exact(wire)
        a_block_past_the_limits_is_flagged_and_the_next_is_exact(wire)
    finally:
        wire.remove()


def each_block_tells_its_outcome(wire):
    data = transport_stream(4)
    cells = encode(wire, data)
    with attach(connect(100)) as sock:
        for i, lost in enumerate((0, 4, 5, 0)):
            wire.deliver(100, spoil(cells[i * CELLS:][:CELLS], range(20, 20 + lost)))
        fcntl.ioctl(sock, link.FLUSH)
        assert refusal(sock.recv, BLOCK).errno == errno.EMSGSIZE
        blocks = [read_block(sock) for _ in range(4)]
    assert [(b.offset, b.len, b.status) for b in blocks] == \
        [(i * BLOCK, BLOCK, -errno.EBADMSG if i == 2 else 0) for i in range(4)]
    assert [blocks[i].flags for i in (0, 1, 3)] == [0, 1, 0]
    assert [block.cause for block in blocks] == [0, CAUSE_WEAK, CAUSE_GAP, 0]
    assert blocks[1].data == data[BLOCK:2 * BLOCK]


def a_sender_with_more_repair_cells_is_named(wire):
    wire.relay_to = 101
    receiver = kfecctl("atm", "receive", "7.0.101", *AAL1, "--count", str(2 * BLOCK))
    until(circuits)
    with attach(connect(100), "aal1:data=120,repair=8") as sock:
        sock.sendall(rng.randbytes(2 * 47 * 120))
    code, _, report = outcome(receiver)
    assert code == 1 and report.count("repair=8") == 1, report


def a_profile_counts_its_circuits(wire):
    wire.relay_to = 100
    assert outcome(kfecctl("profile", "add", "line", "aal1"))[0] == 0
    try:
        with attach(connect(100), "@line") as sock:
            sock.sendall(transport_stream(2))
            assert read_block(sock).status == read_block(sock).status == 0
        stats = json.loads(outcome(kfecctl("stats", "--json"))[1])
    finally:
        outcome(kfecctl("profile", "del", "line"))
    counters, = (each for each in stats["profiles"] if each["name"] == "line")
    assert (counters["encode"]["blocks"], counters["decode"]["blocks"]) == (2, 2), counters


def a_long_outage_is_reported_outside_the_interrupt(wire):
    spec, size, missed = "aal1:cell=45,data=2,repair=2,seq=16", 89, 8000
    data = rng.randbytes(4 * size)
    with attach(connect(90), spec) as sock:
        sock.sendall(data)
    cells = [bytearray(cell) for cell in wire.collect(16)]
    for number, cell in enumerate(cells[4:], 4 + 4 * missed):
        cell[4:7] = link.wide_header(number)
    most = pathlib.Path("/sys/module/kfec_wire/parameters/most_wakeups")
    most.write_text("0")
    with attach(connect(100), spec) as sock:
        sock.setsockopt(socket.SOL_SOCKET, link.SO_RCVBUFFORCE, 32 << 20)
        wire.deliver(100, cells)
        blocks = [read_block(sock) for _ in range(4 + missed)]
        assert memory(sock) == (0, 0)
    assert 1 <= int(most.read_text()) <= 2
    assert b"".join(block.data for block in blocks if not block.status) == data
    assert {(block.status, block.cause) for block in blocks[1:-3]} == {(-errno.EBADMSG, CAUSE_GAP)}


def other_cells_are_ignored(wire):
    data = transport_stream(1)
    cells = encode(wire, data)
    assert {cell[:4] for cell in cells} == {struct.pack("I", 90 << 4)}
    strays = [rng.randbytes(size) for size in (0, 1, 4, 48, 51, 53, 256)]
    strays += [struct.pack("I", 100 << 4 | kind << 1) + cells[61][4:] for kind in range(4, 8)]
    with attach(connect(100)) as sock:
        wire.deliver(100, cells[:60] + strays + cells[60:])
        fcntl.ioctl(sock, link.FLUSH)
        assert read_block(sock) == (0, BLOCK, 0, 0, 0, 0, 0, data)
        assert (status(sock).ignored, memory(sock)) == (len(strays), (0, 0))
        wire.deliver(100, [bytes(4) + rng.randbytes(48) for _ in range(500)])


def cells_from_before_attaching_count(wire):
    data = transport_stream(1)
    cells = encode(wire, data)
    with connect(100) as sock:
        wire.deliver(100, cells[:50])
        attach(sock)
        wire.deliver(100, cells[50:])
        fcntl.ioctl(sock, link.FLUSH)
        assert (read_block(sock).data, memory(sock)) == (data, (0, 0))


def a_slow_device_holds_the_writer_back_without_padding(wire):
    data = transport_stream(4)
    expected = [cell[4:] for cell in encode(wire, data)]
    wire.flowing.clear()
    with attach(connect(100), send_ms=20) as sock:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 8192)
        sock.setblocking(False)
        taken = sock.send(data)
        assert BLOCK <= taken <= 2 * BLOCK
        assert refusal(sock.send, data).errno == errno.EAGAIN
        assert not select.select([], [sock], [], 0.2)[1]
        assert 8192 < memory(sock)[1] < 2 * 8192 + 2048
        fcntl.ioctl(sock, link.SET_TIMERS, struct.pack("II", 0, 0))
        wire.flowing.set()
        assert select.select([], [sock], [], link.PATIENCE)[1]
        sock.setblocking(True)
        assert sock.send(data[taken:]) == len(data) - taken
        fcntl.ioctl(sock, link.DRAIN)
        assert (memory(sock), status(sock).padding) == ((0, 0), 0)
    assert [cell[4:] for cell in wire.collect(4 * CELLS)] == expected


def a_slow_reader_is_told_what_it_missed(wire):
    data = transport_stream(7)
    cells = encode(wire, data)
    with attach(connect(100)) as sock:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 14000)
        wire.deliver(100, cells[:6 * CELLS])
        fcntl.ioctl(sock, link.FLUSH)
        assert 2 * BLOCK < memory(sock)[0] <= 28000
        assert read_block(sock).data + read_block(sock).data == data[:2 * BLOCK]
        wire.deliver(100, cells[6 * CELLS:])
        fcntl.ioctl(sock, link.FLUSH)
        assert read_block(sock) == (2 * BLOCK, 4 * BLOCK, 0, -errno.ENOBUFS, 0, 0, 0, b"")
        assert read_block(sock).data == data[6 * BLOCK:]
        assert (status(sock).overrun, memory(sock)) == (4 * BLOCK, (0, 0))


def a_quiet_sender_pads_only_if_asked_to(wire):
    wire.relay_to = 100
    with attach(connect(100), send_ms=link.DEFAULT, receive_ms=link.DEFAULT) as sock:
        assert status(sock)[:2] == (0, 500)
        sock.send(b"hello")
        assert not select.select([sock], [], [], 0.3)[0] and not wire.cells
        fcntl.ioctl(sock, link.SET_TIMERS, struct.pack("II", 10, 2000))
        assert read_block(sock).data == b"hello".ljust(BLOCK, b"\0")
        assert status(sock).padding == BLOCK - 5


def a_wide_count_flushes_to_the_exact_length(wire):
    wire.relay_to = 100
    with attach(connect(100), WIDE, link.DEFAULT, 2000) as sock:
        for message in (b"hello", rng.randbytes(1000)):
            sock.send(message)
            block = read_block(sock)
            assert (block.status, block.data) == (0, message)


def a_quiet_receiver_ends_its_block(wire):
    data = transport_stream(1)
    cells = encode(wire, data)
    with attach(connect(100)) as sock:
        wire.deliver(100, cells[:100])
        assert not select.select([sock], [], [], 0.1)[0]
        fcntl.ioctl(sock, link.SET_TIMERS, struct.pack("II", 0, 1000))
        wire.deliver(100, cells[100:-2])
        block = read_block(sock)
        assert (block.status, block.data) == (0, data)


def each_fault_in_attaching_is_a_clean_error(wire):
    knobs = pathlib.Path("/sys/kernel/debug")
    if not (knobs / "failslab").exists():
        raise tap.Skip("this kernel has no fault injection")
    for knob, value in (("failslab/verbose", "0"), ("fail_usercopy/verbose", "0"),
                        ("failslab/ignore-gfp-wait", "N")):
        (knobs / knob).write_text(value)
    errors = []
    with open("/proc/thread-self/fail-nth", "wb", 0) as nth:
        # Attaching makes a few dozen allocations and copies.
        while len(errors) < 500 and (len(errors) < 20 or any(errors[-20:])):
            with connect(100) as sock:
                nth.write(b"%d" % (len(errors) + 1))
                try:
                    attach(sock, send_ms=3600000)
                    errors.append(0)
                except OSError as error:
                    errors.append(error.errno)
                with contextlib.suppress(OSError):
                    nth.write(b"0")
    (knobs / "failslab/ignore-gfp-wait").write_text("Y")
    assert not any(errors[-20:]), errors
    assert set(errors) == {0, errno.ENOMEM, errno.EFAULT}, errors


def bad_requests_are_refused_with_the_reason(wire):
    with connect(100) as sock, connect(101, link.AAL5) as packets, connect(102) as other:
        for keywords, reason in (({"spec": "aal1:cell=30"}, "31 bytes"),
                                 ({"spec": "aal1:seq=16"}, "ATM carries 48"),
                                 ({"spec": "rs"}, "aal1"), ({"spec": "@absent"}, "absent"),
                                 ({"spec": "x" * 1024}, "too long"),
                                 ({"name": "x" * 32}, "too long"), ({"reserved": 1}, "reserved"),
                                 ({"send_ms": 3600001}, "3600000")):
            error = refusal(attach, sock, **keywords)
            assert reason in error.strerror, (keywords, error)
        assert "AAL0" in refusal(attach, packets).strerror
        attach(sock, name="taken", send_ms=3600000)
        assert refusal(attach, sock).errno == errno.EBUSY
        assert refusal(attach, other, name="taken").errno == errno.EEXIST
        os.seteuid(1000)
        try:
            assert refusal(attach, other).errno == errno.EPERM
        finally:
            os.seteuid(0)
    with socket.socket(link.AF_ATMPVC, socket.SOCK_DGRAM) as sock:
        assert refusal(attach, sock).errno == errno.ENOTCONN


def the_socket_keeps_its_name_and_options(wire):
    with attach(connect(100)) as sock:
        name, size = ctypes.create_string_buffer(12), ctypes.c_int(12)
        assert not link.libc.getsockname(sock.fileno(), name, ctypes.byref(size))
        assert struct.unpack("H2xhhi", name) == (link.AF_ATMPVC, link.ITF, 0, 100)
        assert sock.getsockopt(link.SOL_ATM, link.SO_ATMQOS, 84)[80] == link.AAL0
        sock.setsockopt(link.SOL_ATM, link.SO_SETCLP, struct.pack("i", 1))
        sock.sendall(bytes(47 * 124))
        assert all(struct.unpack_from("I", cell)[0] & 1 for cell in wire.collect(128))
        assert refusal(fcntl.ioctl, sock, link.SIOCSIFATMTCP, 0).errno == errno.ENOTTY
        assert refusal(sock.shutdown, socket.SHUT_RDWR).errno == errno.EOPNOTSUPP


def a_blocking_read_waits_for_a_block_or_its_time(wire):
    wire.relay_to = 101
    with attach(connect(100)) as sender, attach(connect(101), receive_ms=100) as receiver:
        receiver.setblocking(True)
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", 0, 50000))
        assert refusal(receiver.recv, 16384).errno == errno.EAGAIN
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", 60, 0))
        data = os.urandom(47 * 124)
        threading.Timer(0.1, sender.sendall, [data]).start()
        assert link.read_block(receiver).data == data


def kfecctl_names_what_is_wrong(wire):
    for words, code, reason in ((["send", "100"], 2, "VPI.VCI"),
                                (["send", "7.0.100", "--idle", "5"], 2, "--idle"),
                                (["receive", "7.0.100", "--code", "aal1:cell=9"], 2, "48"),
                                (["listen"], 2, "send, receive or show"),
                                (["send", "7.0.100", "--name", "x" * 32], 2, "at most 31"),
                                (["receive", "9.0.100"], 3, "No such device")):
        result = outcome(kfecctl("atm", *words))
        assert result[0] == code and reason in result[2], result


def kfecctl_stops_at_a_count_or_when_idle(wire):
    wire.relay_to = 101
    for options, size in ((["--count", "700"], 700), (["--idle", "1500"], 1000)):
        data = rng.randbytes(1000)
        receiver = kfecctl("atm", "receive", "7.0.101", "--code", WIDE, *options)
        until(circuits)
        sender = kfecctl("atm", "send", "7.0.100", "--code", WIDE, stdin=subprocess.PIPE)
        assert outcome(sender, data) == (0, b"", "")
        assert outcome(receiver)[:2] == (0, data[:size])


def circuits_and_their_streams_are_listed(wire):
    with attach(connect(100)), attach(connect(101), name="studio"):
        assert [(c["circuit"], c["name"]) for c in circuits()] == \
            [("7.0.100", "atm7-0-100"), ("7.0.101", "studio")]
        assert b"7.0.101  studio  aal1:" in outcome(kfecctl("atm", "show"))[1]
        streams = json.loads(outcome(kfecctl("stats", "--json"))[1])["streams"]
        assert sorted(s["name"] for s in streams) == ["atm7-0-100"] * 2 + ["studio"] * 2
    assert not circuits() and b"studio" not in outcome(kfecctl("stats"))[1]


def _send(wire, data, *options):
    """The cells that kfecctl sends."""
    sender = kfecctl("atm", "send", "7.0.100", "--json", *options, stdin=subprocess.PIPE)
    code, _, report = outcome(sender, data)
    assert code == 0, report
    return wire.collect(json.loads(report)["send"]["cells"])


def _receive(wire, cells, *options):
    with tempfile.TemporaryFile(dir="/run") as out:
        receiver = kfecctl("atm", "receive", "7.0.100", "--flush", "0", *options, stdout=out)
        until(circuits)
        wire.deliver(100, cells)
        receiver.terminate()
        code, _, report = outcome(receiver)
        out.seek(0)
        return code, out.read(), report


def by_default_two_sends_arrive_exact_through_loss(wire):
    for size, options in ((2 * CHECKED + 7, ()), (CHECKED, ()), (20, ()), (0, ()),
                          (9000, ("--code", "cells:data=220,repair=35"))):
        data = rng.randbytes(size)
        cells = _send(wire, data, *options) * 2
        code, received, report = _receive(wire, [c for i, c in enumerate(cells) if i % 10 != 3])
        assert (code, received == 2 * data) == (0, True), (size, report)


def kfecctl_gives_each_kind_of_damage_its_place(wire):
    data = rng.randbytes(8 * CHECKED)
    cells = _send(wire, data)
    other = _send(wire, data[::-1][:2 * CHECKED])
    cells = cells[CELLS:2 * CELLS + 10] + cells[2 * CELLS + 40:3 * CELLS] + \
        cells[5 * CELLS:6 * CELLS] + other[:CELLS]
    code, received, report = _receive(wire, cells, "--json")
    assert code == 1 and received == data[CHECKED:2 * CHECKED + 400] + bytes(1200) + \
        data[2 * CHECKED + 1600:3 * CHECKED] + bytes(2 * CHECKED) + \
        data[5 * CHECKED:6 * CHECKED] + data[::-1][:CHECKED], report
    failures = json.loads(report)["failures"]
    assert [(f["cause"], f["block"], f["offset"] / CHECKED, f["length"] / CHECKED)
            for f in failures] == [("start", 1, 0, 0), ("uncorrectable", 2, 1, 1), ("gap", 3, 2, 2),
                                   ("restart", 0, 5, 0), ("cut", 1, 6, 0)], report
    assert (failures[1]["cell_bytes"], failures[1]["map"]) == (40, "1" * 10 + "0" * 30 + "1" * 68)
    report = _receive(wire, cells)[2]
    for words in ("start is missing", f"{CHECKED}-{2 * CHECKED - 1} are not restored",
                  f"{2 * CHECKED}-{4 * CHECKED - 1} are zeros", f"{5 * CHECKED}, another stream",
                  f"{6 * CHECKED}, the stream is cut"):
        assert report.count(words) == 1, report


def a_sender_of_aal1_is_named_and_the_receiver_still_goes_idle(wire):
    cells = _send(wire, bytes(2 * BLOCK), *AAL1)
    receiver = kfecctl("atm", "receive", "7.0.100", "--idle", "300")
    until(circuits)
    wire.deliver(100, cells)
    code, out, report = outcome(receiver)
    assert (code, out, report.count("--code aal1")) == (1, b"", 1), report


def closing_a_socket_does_not_end_its_stream(wire):
    wire.relay_to = 101
    with attach(connect(101), "cells") as receiver:
        with attach(connect(100), "cells") as sender:
            sender.sendall(b"whole")
            for _ in range(2):
                fcntl.ioctl(sender, link.END_SEND)
            sender.sendall(b"part")
        assert [read_block(receiver).data for _ in range(2)] == [b"whole", b"part"]
        fcntl.ioctl(receiver, link.END_RECEIVE)
        cut = read_block(receiver)
        assert (cut.offset, cut.cause, link.damage_of(cut).offset) == (9, CAUSE_CUT, 4)
        assert receiver.recv(16384) == receiver.recv(16384) == b""


def a_reader_gets_reports_that_have_no_data(wire):
    cells = _send(wire, rng.randbytes(4 * CHECKED))
    large = subprocess.run(["kfecctl", "encode", "--code", "cells:size=96"], input=b"large",
                           stdout=subprocess.PIPE, check=True).stdout
    large = [cells[0][:4] + large[at:at + 48] for at in range(0, len(large), 96)]
    with attach(connect(100), "cells") as sock:
        wire.deliver(100, cells[CELLS:2 * CELLS] + cells[3 * CELLS:] + large)
        fcntl.ioctl(sock, link.END_RECEIVE)
        start, _, gap, after, size = (read_block(sock) for _ in range(5))
        assert (sock.recv(16384), memory(sock)) == (b"", (0, 0))
    assert (start.cause, link.damage_of(start)[:3]) == (CAUSE_START, (1, CHECKED, 0))
    assert (gap.cause, gap.len, link.damage_of(gap)[:3]) == \
        (CAUSE_GAP, 0, (2, 2 * CHECKED, CHECKED))
    assert (after.status, after.offset) == (0, 2 * CHECKED)
    assert (size.cause, size.detail) == (CAUSE_SIZE, 96)


def a_slow_reader_is_told_of_a_report_that_it_missed(wire):
    cells = _send(wire, rng.randbytes(2 * CHECKED))
    with attach(connect(100), "cells") as sock:
        wire.deliver(100, cells[:CELLS])
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        fcntl.ioctl(sock, link.END_RECEIVE)
        assert read_block(sock).status == 0
        assert read_block(sock) == (CHECKED, 0, 0, -errno.ENOBUFS, 0, 0, 0, b"")


def _start_traffic(wire):
    wire.relay_to = 101
    wire.cells = []
    receiver = kfecctl("atm", "receive", "7.0.101", stdout=subprocess.DEVNULL)
    until(circuits)
    sender = kfecctl("atm", "send", "7.0.100", "/dev/zero")
    until(lambda: len(wire.cells) > 2 * CELLS)
    return sender, receiver


def killing_either_end_under_traffic_is_clean(wire):
    for order in (1, -1):
        for child in _start_traffic(wire)[::order]:
            child.kill()
            assert outcome(child)[0] == -signal.SIGKILL
        assert not circuits()


def closing_does_not_wait_for_ever_on_a_stuck_device(wire):
    wire.flowing.clear()
    with attach(connect(100), send_ms=1) as sock:
        assert sock.send(bytes(10 * BLOCK)) < 10 * BLOCK
    assert not circuits()


def closing_waits_for_the_pop_that_woke_it(wire):
    if len(os.sched_getaffinity(0)) < 2:
        raise tap.Skip("the race takes two CPUs")
    parameters = pathlib.Path("/sys/module/kfec_wire/parameters")
    cpus = os.sched_getaffinity(0)
    wire.flowing.clear()
    try:
        os.sched_setaffinity(wire.thread.native_id, {min(cpus)})
        os.sched_setaffinity(0, {max(cpus)})
        with attach(connect(100)) as sock:
            sock.sendall(bytes(BLOCK))
            (parameters / "linger_ms").write_text("200")
            wire.flowing.set()
        assert (parameters / "lingering").read_text() == "N\n"
        wire.collect(CELLS)
    finally:
        (parameters / "linger_ms").write_text("0")
        os.sched_setaffinity(0, cpus)


def removing_the_device_under_traffic_ends_both(wire):
    sender, receiver = _start_traffic(wire)
    wire.remove()
    assert outcome(sender)[0] == 3
    code, _, report = outcome(receiver)
    assert code == 3 and "device has gone" in report, report


def the_module_unloads_only_once_unused(wire):
    ends = _start_traffic(wire)
    assert os.system("rmmod kfec_atm 2>/dev/null")
    for child in ends:
        child.kill()
        child.wait()
    assert not os.system("rmmod kfec_atm")
    code, _, report = outcome(kfecctl("atm", "show"))
    assert not os.system('insmod "$KFEC_MODULES/kfec_atm.ko"')
    assert code == 3 and "modprobe kfec_atm" in report, report


@contextlib.contextmanager
def wire():
    made = link.Wire()
    try:
        yield made
    finally:
        while children:
            children[-1].kill()
            children.pop().wait()
        made.remove()


tap.run(globals(), wire)
