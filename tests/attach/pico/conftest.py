import pytest

from pmicemu import Board
from tests.attach.pico.rig import Rig


@pytest.fixture
def rig_for():
    rigs = []

    def make(board=None, **options):
        rigs.append(Rig(board or Board("tps65185"), **options))
        return rigs[-1]

    yield make
    for rig in rigs:
        rig.close()
        assert not rig.scl.ever_driven_high
        assert not rig.sda.ever_driven_high
