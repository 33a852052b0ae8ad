"""A host, a real neighbour, a simulated Pico and the product's own session, all in simulated time."""

from pmicemu import Board, Nack, Read, Write
from pmicemu.attach.bridge_pins import plan
from pmicemu.attach.pico.session import HEADER, Session, served_addresses
from pmicemu.attach.virtual_ftdi.simulation import Simulation
from pmicemu.attach.virtual_ftdi.wire_target import WireTarget
from pmicemu.words.errors import UsageError
from tests.attach.pico.simulated import Pico, Port
from tools.ft232h_region import hosts
from tools.ft232h_region.controller import Controller

ESP32 = hosts.esp32(hosts.ESP32_MASTER_DEFAULT)
NEIGHBOUR = 0x57


class Rig:
    """`pins` names those that the host has. The others are mapped to none."""

    def __init__(self, board, waveform=ESP32, pins=(), rise=100, fitted=()):
        self.board = board
        self.simulation = Simulation()
        self.pico = Pico(self.simulation, rise)
        self.pico.ticks_at_zero = 2**32 - 30_000  # they wrap early in each test
        self.scl, self.sda = self.pico.scl, self.pico.sda
        self.host = Controller(self.simulation, self.scl, self.sda, waveform)
        self.neighbour = Board(f"memory@{NEIGHBOUR:#x}")
        WireTarget(self.neighbour.bus, self.scl, self.sda, lambda: None)
        self.warnings = []
        self.failure = None
        self.stall = lambda: 0
        """Gives the seconds for which the computer does something else, before each step."""
        wires = [wire for wire in plan(board, HEADER) if wire.pin in pins]
        self.pins = {wire.pin: self.pico.gpio[HEADER.bits[wire.line]] for wire in wires}
        for wire in wires:
            if not wire.from_host:
                self.pins[wire.pin] = self.pico.gpio[HEADER.bits[wire.line]] = type(self.scl)(self.simulation)
        self.port = Port(self.pico)
        self.session = Session(self.port, "the port", lambda: self.simulation.now / 1e9)
        self.session.start(board, served_addresses(board, fitted), wires, self.warnings.append)
        self._stopping = False
        self._join = self.simulation.spawn(self._computer)
        self.sleep(0.002)

    def play(self, *messages):
        return self.simulation.run(self.host.transfer(messages))

    def transfer(self, address, write=b"", read=0):
        result = self.play(*[Write(address, write)] * bool(write or not read), *[Read(address, read)] * bool(read))
        if isinstance(result, tuple):
            raise Nack(*result)
        return b"".join(result)

    def sleep(self, seconds):
        self.simulation.sleep(seconds)

    def stop(self):
        """What Ctrl-C does."""
        if not self._stopping:
            self._stopping = True
            self._join()
            self.session.close()

    def close(self):
        self.stop()
        self.pico.power_off()

    @property
    def rules(self):
        return [finding.rule for finding in self.board.findings]

    def _computer(self):
        try:
            while not self._stopping:
                if seconds := self.stall():
                    self.simulation.sleep(seconds)
                self.session.step()
        except UsageError as error:
            self.failure = str(error)
