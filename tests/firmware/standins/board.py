"""A whole board on standard input and output: littlefs, main.py, resets, and the REPL that mpremote talks to.

The REPL follows MicroPython's pyexec.c. Virtual time passes with each byte, as at 115200 baud, and with each
flash operation, so a long visit meets the watchdog however fast this computer is.
"""

import json
import os
import select
import sys

from hardware import Hardware, Reset

from heliosim.flash import PROGRAM_UNITS, Flash

RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
WINDOW = 128
write = sys.stdout.buffer.write


class Board:
    def __init__(self, spec, log, image):
        self.hardware = Hardware(spec, log)
        self.flash = Flash(image, self.spend)
        self.spec = spec
        self.bytes_read = 0
        self.poller = select.poll()
        self.poller.register(sys.stdin, select.POLLIN)

    def spend(self, ms):
        self.hardware.ms += ms  # with interrupts off, so no timer runs

    def run(self):
        self.hardware.install()
        self.flash.mount("/", PROGRAM_UNITS[self.spec["board"]])
        os.chdir("/")
        sys.path[:] = ["", ".frozen", "/lib"]
        while True:
            try:
                self.boot()
                self.friendly_repl()
            except Reset as reset:
                self.hardware.cause = reset.args[0]
                self.hardware.watchdog_ms = 0

    def soft_reset(self):
        """Timers stop, and the watchdog does not."""
        self.hardware.timers = []
        self.names = {"__name__": "__main__"}
        for name in list(sys.modules):
            if name.startswith("helio"):
                del sys.modules[name]

    def boot(self):
        self.soft_reset()
        self.hardware.note("boot", self.hardware.cause)
        if "main.py" in os.listdir():
            with open("main.py") as file:
                source = file.read()
            if error := self.execute(source):
                sys.print_exception(error)
        self.hardware.note("repl")

    def execute(self, source):
        try:
            exec(source, self.names)
        except Exception as error:
            self.hardware.note("exception", repr(error))
            return error

    def read(self):
        while not self.poller.poll(10):
            self.hardware.advance(self.spec.get("idle_ms", 0))
        self.bytes_read += 1
        if self.bytes_read == self.spec.get("unplug_at"):
            self.flash.powered = False
            raise SystemExit
        if self.bytes_read % 115 == 0:
            self.hardware.advance(10)
        return sys.stdin.buffer.read(1)

    def friendly_repl(self):
        write(b"\r\n>>> ")
        while True:
            byte = self.read()
            if byte == b"\x01":
                self.raw_repl()
            if byte in b"\x01\x03\r":
                write(b"\r\n>>> ")

    def raw_repl(self):
        write(RAW_BANNER)
        line = b""
        while (byte := self.read()) != b"\x02":
            if byte == b"\x01" and line == b"\x05A":
                self.answer(self.raw_paste())
            elif byte == b"\x01":
                write(RAW_BANNER)
            elif byte == b"\x04":
                write(b"OK")
                if line:
                    self.answer(line)
                else:
                    self.soft_reset()
                    write(b"\r\nMPY: soft reboot\r\n" + RAW_BANNER)
            line = b"" if byte in b"\x01\x03\x04" else line + byte

    def raw_paste(self):
        write(b"R\x01" + bytes((WINDOW, 0)))
        source = bytearray()
        while (byte := self.read()) != b"\x04":
            source += byte
            if len(source) % WINDOW == 0:
                write(b"\x01")
        write(b"\x04")
        source = bytes(source)
        if source.startswith(b"w(") and "garble" in self.spec:
            source = source.replace(self.spec["garble"].encode(), b"?" * len(self.spec["garble"]))
        return source

    def answer(self, source):
        error = self.execute(source)
        self.hardware.advance(1)
        write(b"\x04")
        if error:
            sys.print_exception(error)
        write(b"\x04>")


# Never closed: littlefs still uses the image while the interpreter shuts down.
Board(json.load(open(sys.argv[1])), open(sys.argv[2], "a"), open(sys.argv[3], "r+b")).run()  # noqa: SIM115
