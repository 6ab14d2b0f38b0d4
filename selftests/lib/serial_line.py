# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Serial lines from kfecsim, with kfec_tty or SLIP on their ends."""
import contextlib
import fcntl
import json
import os
import select
import socket
import struct
import subprocess
import termios
import threading
import tty

from link_hosts import Host

SIOCGIFNAME = 0x8910
PATIENCE = 60


class Rig(contextlib.ExitStack):
    """Undoes all that it made when it is left."""

    def start(self, command, **streams):
        child = self.enter_context(subprocess.Popen(command.split(), bufsize=0,
                                                    **{"stdout": subprocess.PIPE} | streams))
        self.callback(child.terminate)
        return child

    def line(self, options=""):
        """The paths of its two ends."""
        self.relay = self.start(f"kfecsim line {options}")
        return self.relay.stdout.readline().decode().split()

    def attach(self, device, options=""):
        """The path of the protected terminal."""
        self.attacher = self.start(f"kfecctl tty attach {device} {options}")
        path = self.attacher.stdout.readline().decode().strip()
        assert path, f"cannot attach {device}"
        return path

    def open(self, path, raw=True):
        fd = os.open(path, os.O_RDWR | os.O_NOCTTY)
        self.callback(os.close, fd)
        if raw:
            tty.setraw(fd, termios.TCSANOW)
        return fd

    def ends(self, damage="", options=""):
        """Both ends of a new line, open, and protected unless options is None."""
        return [self.open(end if options is None else self.attach(end, options))
                for end in self.line(damage)]

    def slip(self, ends):
        """A TCP connection between two new hosts, over SLIP on those ends."""
        hosts = Host(1), Host(2)
        for host, fd in zip(hosts, ends):
            self.callback(host.close)
            fcntl.ioctl(fd, termios.TIOCSETD, struct.pack("i", termios.N_SLIP))
            self.callback(fcntl.ioctl, fd, termios.TIOCSETD, struct.pack("i", termios.N_TTY))
            name = fcntl.ioctl(fd, SIOCGIFNAME, bytes(16)).rstrip(b"\0").decode()
            subprocess.run(["ip", "link", "set", name, "netns", host.path], check=True)
            host.ip(f"address add {host.inner}/24 dev {name}", f"link set {name} mtu 1500 up")
        listener = hosts[1].socket(port=9, kind=socket.SOCK_STREAM)
        listener.listen()
        client = hosts[0].socket(kind=socket.SOCK_STREAM)
        client.settimeout(2 * PATIENCE)
        client.connect((hosts[1].inner, 9))
        return client, self.enter_context(listener.accept()[0])


def write(fd, data):
    """In the background, since a line holds little."""
    def work(rest):
        with contextlib.suppress(OSError):
            while rest:
                select.select([], [fd], [])
                rest = rest[os.write(fd, rest):]

    threading.Thread(target=work, args=(memoryview(data),), daemon=True).start()


def read(fd, size):
    data = b""
    while len(data) < size:
        assert select.select([fd], [], [], PATIENCE)[0], f"{len(data)} of {size} bytes came"
        more = os.read(fd, size - len(data))
        assert more, f"hung up after {len(data)} of {size} bytes"
        data += more
    return data


def report(command):
    return json.loads(subprocess.check_output(f"kfecctl {command} --json".split()))
