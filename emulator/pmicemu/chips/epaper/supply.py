"""VIN and the die: what they trip, and what the chip draws (SLVSB04A 7.3 and 7.5; SLVSA76G 8.3 and 8.5)."""

from math import sqrt

from pmicemu.core.chip.base import Chip
from pmicemu.core.chip.blocks import Comparator
from pmicemu.core.chip.faults import BROWN_OUT
from pmicemu.core.findings import OUTSIDE_RATING

_ACTIVE_CURRENT, _STANDBY_CURRENT = 5.5e-3, 130e-6
_SAG_TIME = 100_000  # nanoseconds; assumed


class Supply:
    def __init__(self, chip: Chip, sleep_current: float) -> None:
        self._chip = chip
        self._sleep_current = sleep_current
        self._uvlo, self._tsd, self._hot = Comparator(), Comparator(), Comparator()
        self._drop = 0.0
        self._sagging = chip.timer()
        self.present = False
        """There is enough of it for the logic."""
        self.tripped: set[str] = set()
        """Which of UVLO, TSD and HOT hold, whether measured or injected."""

    @property
    def volts(self) -> float:
        """At the chip's VIN pin."""
        return self._chip.env["vin"] - self._drop

    def update(self) -> None:
        chip, params = self._chip, self._chip.params
        vin, die, hysteresis = self.volts, chip.env["die_temperature"], params["tsd_hysteresis"]
        self.present = vin >= params["reset_threshold"] and not chip.fault(BROWN_OUT.name)
        if chip.fault(BROWN_OUT.name) or chip.fault("UVLO"):
            vin = 0  # a dip, so that UVLO ends at its rising threshold after these too
        measured = {
            "UVLO": self._uvlo.below(vin, params["uvlo_threshold"], params["uvlo_hysteresis"]),
            "TSD": self._tsd.reaches(die, params["tsd_threshold"], hysteresis),
            "HOT": self._hot.reaches(die, params["hot_threshold"], hysteresis),
        }
        self.tripped = {flag for flag, tripped in measured.items() if tripped or chip.fault(flag)}
        if vin > 6 or (vin < 3 and "UVLO" not in self.tripped):
            chip.report(OUTSIDE_RATING, "VIN is outside its rated 3 V to 6 V")

    def idle_current(self, awake: bool) -> float:
        if awake:
            return self._draw(_STANDBY_CURRENT)
        return self._draw(self._sleep_current if self.present else 0)

    def active_current(self, watts: float) -> float:
        """With this much going to the panel."""
        source, ohms = self._chip.env["vin"], self._chip.env["vin_resistance"]
        taken = watts / self._chip.params["efficiency"]
        # A converter takes the same power at any voltage.
        # Past the most that the source can give, VIN collapses to half.
        volts = (source + sqrt(max(source**2 - 4 * taken * ohms, 0))) / 2
        return self._draw(_ACTIVE_CURRENT + taken / max(volts, 1))

    def _draw(self, amperes: float) -> float:
        """Note the current, and have the chip see its effect on VIN a moment later."""
        drop = min(amperes * self._chip.env["vin_resistance"], self._chip.env["vin"] / 2)
        if drop != self._drop:
            self._drop = drop
            self._sagging.start(_SAG_TIME)
        return amperes
