import pytest

from radonlib.notebook import _render


@pytest.fixture
def displayed(monkeypatch):
    """Everything that a notebook would have displayed."""
    shown = []
    monkeypatch.setattr(_render, "display", lambda output, **options: shown.append(output))
    for name in ("RADONLIB_STATIC", "RADONLIB_STRICT", "RADONLIB_RECOMPUTE"):
        monkeypatch.delenv(name, raising=False)
    return shown
