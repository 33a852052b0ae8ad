import textwrap

import pytest


@pytest.fixture
def machine(pmic_micropython):
    import machine

    return machine


@pytest.fixture
def utime(pmic_micropython):
    import utime

    return utime


@pytest.fixture
def load(pmic_micropython, tmp_path, monkeypatch):
    """Returns a function that imports some source as firmware."""

    def as_driver(source):
        (tmp_path / "a_driver.py").write_text(textwrap.dedent(source), encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)
        return __import__("a_driver")

    return as_driver
