"""How long a run may take."""


def guard(timeout: float) -> float:
    """How many seconds of real time a command in virtual time may go without a call that moves the clock.

    Starting an interpreter makes few such calls, so a short time-out must not shorten it.
    """
    return min(max(timeout, 10), 60)
