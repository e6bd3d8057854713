"""A node and a scripted gateway in one process, for scenarios that run on either interpreter."""

import sys

from heliocore import wire
from heliocore.framing import Deframer, frame
from heliocore.record import unpack_channels
from helionode import config
from helionode.board import SerialPort
from helionode.node import Node
from heliosim import rig
from heliosim.board import SimulatedBoard
from heliosim.outages import Outages
from heliosim.virtual_time import VirtualTime

KEY = bytes(range(32))
MIDNIGHT = 1_790_046_000
RTC = {"type": "ds3231"}


class Gateway(SerialPort):
    """The far end of the serial port. `tamper` turns each honest reply into the messages that are sent."""

    def __init__(self, time):
        self.records = {}
        self.reports = []
        self.listening = self.storing = self.knows_time = True
        self.error_ms = self.delay_ms = 0
        self.tamper = lambda reply: [reply]
        self.typed = b""
        self._time = time
        self._deframer = Deframer()
        self._queue = []

    def write(self, data):
        for message in self._deframer.feed(data) if self.listening else []:
            report = wire.decode_report(KEY, message)
            self.reports.append(report)
            for record in report.records if self.storing else []:
                self.records[record.boot, record.sequence] = record
            now = self._time.ms + self.error_ms if self.knows_time else 0
            reply = wire.encode_reply(KEY, "roof", wire.Reply(report.receipt, self.storing, now))
            for sent in self.tamper(reply):
                self._queue.append((self._time.ms + self.delay_ms, frame(sent)))
        return len(data)

    def read_byte(self):
        if not self.typed and self._queue and self._queue[0][0] <= self._time.ms:
            self.typed = self._queue.pop(0)[1]
        if not self.typed:
            return -1
        byte, self.typed = self.typed[0], self.typed[1:]
        return byte


class Desk:
    def __init__(self, start=MIDNIGHT, rtc=None, ppm=0):
        """`rtc` is None for a node without one, else whether it has been set."""
        self.time = VirtualTime(start * 1000)
        self.config = config.make(
            "roof", KEY, rig.CHIPS[:1] + ([] if rtc is None else [RTC]), rig.CHANNELS[:1]
        )
        spec = dict(rig.SPEC, rtc_set=rtc)
        self.rig = rig.Rig(
            spec, self.config["chips"], self.config["channels"], self.time.now_ms, self.time.sleep_ms
        )
        self.gateway = Gateway(self.time)
        self.root = sys.argv[2]
        self._ppm = ppm
        self.boot()

    def boot(self, cause="power"):
        outages = Outages([], self.time)
        self.board = SimulatedBoard(
            self.time, outages, self.rig, self.root, cause=cause, crystal_ppm=self._ppm
        )
        self.board.serial = self.gateway
        self.board.wait_io = lambda ms: self.time.sleep_ms(min(ms, 100))
        self.board.log = lambda text: None
        self.node = Node(self.board, self.config)
        self.node.start()

    def run(self, seconds):
        end = self.time.ms + seconds * 1000
        while self.time.ms < end:
            assert self.node.step()

    def records(self):
        return sorted(self.gateway.records.values(), key=lambda record: record.sequence)

    def backlog(self):
        return self.node.journal.next - self.node.journal.first

    def clock_error(self):
        """Seconds by which the node's label for its latest sample is ahead of the truth."""
        return self.node.clock.time() - self.time.ms // 1000


def count(record):
    return unpack_channels(record.channels)[0][3]


def same(got, expected):
    assert got == expected, "%r is not %r" % (got, expected)
