import pytest

from expectations.gate import Gate


@pytest.fixture
def read(load, monkeypatch):
    """As `load`, but the gate is shown no rows: it takes most of the time, and must not cover for a misreading."""
    check = Gate.check
    monkeypatch.setattr(Gate, "check", lambda gate, suite, frame, among=None: check(gate, suite, frame.iloc[:0]))
    return load
