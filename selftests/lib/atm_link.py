# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Both ends of an ATM device, for tests: the wire, and sockets on it."""
import collections
import ctypes
import errno
import fcntl
import os
import select
import socket
import struct
import threading

from tap import PATIENCE, Skip, until

ITF = 7
AF_ATMPVC, SOL_ATM, SO_ATMQOS, AAL0, AAL5 = 8, 264, 0x42020054, 13, 5
SO_RCVBUFFORCE, SO_SETCLP, SIOCSIFATMTCP, SETBACKEND = 33, 0x42000004, 0x6180, 0x400261F2
# This status request is shorter than the header's, as an older program's would be.
STATUS, SET_TIMERS, DRAIN, FLUSH = 0xC4D0FC40, 0x4008FC41, 0xFC42, 0xFC43
END_SEND, END_RECEIVE = 0xFC44, 0xFC45
DEFAULT = 0xFFFFFFFF

libc = ctypes.CDLL(None, use_errno=True)
Block = collections.namedtuple("Block", "offset len corrected status flags cause detail data")
Damage = collections.namedtuple("Damage", "number offset missing cell_len map")
Status = collections.namedtuple("Status", "send_ms receive_ms sent refused padding ignored overrun")


class Wire:
    """The far end of kfec_wire.ko. It takes cells only while `flowing` is set."""

    def __init__(self):
        self.fd = self.open()
        self.cells = []
        self.flowing = threading.Event()
        self.flowing.set()
        self.relay_to = None
        self.ending = False
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def open(self):
        return os.open("/dev/kfec_wire", os.O_RDWR)

    def run(self):
        try:
            while not self.ending:
                if select.select([self.fd], [], [], 0.02)[0] and self.flowing.wait(0.02):
                    try:
                        self.take(os.read(self.fd, 512))
                    except OSError as error:
                        if error.errno not in (errno.EAGAIN, errno.EUNATCH):
                            raise
        finally:
            os.close(self.fd)

    def take(self, message):
        self.cells.append(message[8:])
        if self.relay_to:
            self.deliver(self.relay_to, [message[8:]])

    def collect(self, count):
        until(lambda: len(self.cells) >= count)
        cells, self.cells = self.cells, []
        assert len(cells) == count, len(cells)
        return cells

    def deliver(self, vci, cells):
        for cell in cells:
            os.write(self.fd, struct.pack("!HHI", 0, vci, len(cell)) + cell)

    def remove(self):
        self.ending = True
        self.thread.join()


class Atmtcp(Wire):
    """The far end of the kernel's atmtcp, which must approve each open and close."""

    refusal = None

    def open(self):
        if os.system("modprobe atmtcp"):
            raise Skip("this kernel has no atmtcp")
        control = socket.socket(AF_ATMPVC, socket.SOCK_DGRAM)
        control.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 16 << 20)
        fcntl.ioctl(control, SIOCSIFATMTCP, ITF)
        return control.detach()

    def take(self, message):
        if message[4:8] != b"\xff" * 4:
            return super().take(message)
        try:
            os.write(self.fd, message)
        except OSError as error:
            self.refusal, self.ending = error, True


def connect(vci, aal=AAL0):
    sock = socket.socket(AF_ATMPVC, socket.SOCK_DGRAM)
    sock.setsockopt(SOL_ATM, SO_ATMQOS, struct.pack("B39xB39xB3x", 1, 1, aal))
    if libc.connect(sock.fileno(), struct.pack("H2xhhi", AF_ATMPVC, ITF, 0, vci), 12):
        raise OSError(ctypes.get_errno(), "connect")
    sock.settimeout(PATIENCE)
    return sock


def attach(sock, spec="aal1", send_ms=0, receive_ms=0, name="", reserved=0):
    request = ctypes.create_string_buffer(struct.pack(
        "HH4xII32s1024s256x", 0xFEC, reserved, send_ms, receive_ms, name.encode(), spec.encode()))
    if libc.ioctl(sock.fileno(), SETBACKEND, request):
        raise OSError(ctypes.get_errno(), request.raw[1072:].rstrip(b"\0").decode())
    return sock


def status(sock):
    return Status(*struct.unpack_from("II5Q", ioctl_status(sock), 32))


def ioctl_status(sock):
    answer = bytearray(STATUS >> 16 & 0x3FFF)
    fcntl.ioctl(sock, STATUS, answer)
    return answer


def wide_header(number: int) -> bytes:
    """A 16-bit count and its CRC-8."""
    rest = number << 8
    for bit in range(15, -1, -1):
        if rest >> bit + 8 & 1:
            rest ^= 0x107 << bit
    return struct.pack("!HB", number, rest ^ 0x55)


def read_block(sock):
    message = sock.recv(16384)
    return Block(*struct.unpack_from("QQIiIHH", message), message[32:])


def damage_of(block: Block) -> Damage:
    return Damage(*struct.unpack("QQQI4x256s", block.data[block.len:]))


def memory(sock):
    """The bytes charged to the socket for receiving and for sending."""
    received, _, sent = struct.unpack("3I", sock.getsockopt(socket.SOL_SOCKET, 55, 12))
    return received, sent
