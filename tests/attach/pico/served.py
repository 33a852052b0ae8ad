"""The simulated Pico behind a pseudo-terminal, for a real `pmicemu serve --pico`."""

import os
import pty
import select
import tty
from concurrent.futures import Future
from queue import SimpleQueue
from threading import Thread

from pmicemu import Read, Write
from pmicemu.attach.pico.script import protocol
from pmicemu.attach.virtual_ftdi.simulation import Simulation
from tests.attach.pico.rig import ESP32
from tests.attach.pico.simulated import Pico
from tools.ft232h_region.controller import Controller


class PluggedPico:
    """It runs in a thread. Simulated time stands still while the computer thinks, so a busy machine changes nothing."""

    def __init__(self, **identity):
        self._ours, self._theirs = pty.openpty()
        tty.setraw(self._theirs)
        self.port = os.ttyname(self._theirs)
        self._simulation = Simulation()
        self.pico = Pico(self._simulation, **identity)
        self._host = Controller(self._simulation, self.pico.scl, self.pico.sda, ESP32)
        self._errands = SimpleQueue()
        self._plugged = True
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    def transfer(self, address, write, read=0):
        return self._do(self._host.transfer([Write(address, write), *[Read(address, read)] * bool(read)]))

    def sleep(self, seconds):
        self._do(delay for delay in [round(seconds * 1e9)])

    def unplug(self):
        if self._plugged:
            self._plugged = False
            self._thread.join()
            os.close(self._ours)
            os.close(self._theirs)

    def _do(self, process):
        result = Future()

        def errand():
            result.set_result((yield from process))

        self._errands.put(errand())
        return result.result(60)

    def _run(self):
        while self._plugged:
            while not self._errands.empty():
                self._simulation.start(self._errands.get())
            self._simulation.sleep(100e-6)
            sent = bytes(self.pico.to_computer)
            self.pico.to_computer.clear()
            os.write(self._ours, sent)
            is_running = self.pico.state == "running"
            asks = is_running and {protocol.ADDRESSED, protocol.READING} & set(sent[:: protocol.EVENT_SIZE])
            # The pause keeps simulated time behind the wall's, so that the computer never seems to have gone.
            self._carry_commands(10 if asks else 0.0005, until_answered=asks)
        self.pico.power_off()

    def _carry_commands(self, patience, until_answered):
        while select.select([self._ours], [], [], patience)[0]:
            commands = os.read(self._ours, 65536)
            self.pico.receive(commands)
            if not until_answered or protocol.ANSWER in commands[:: protocol.COMMAND_SIZE]:
                return
