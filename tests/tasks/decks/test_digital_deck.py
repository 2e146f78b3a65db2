"""A digital deck that leaves out the windows of time and frequency."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("samples")


def test_a_digital_deck_needs_no_windows(cli):
    """Signal-to-noise ratio and basic reliability do not depend on the modulation."""
    digital = Path("digital_no_windows.in")
    Path("analog.in").write_text(digital.read_text().replace("DIGITAL", "ANALOG"))
    for deck in (digital, Path("analog.in")):
        assert cli("iturhfprop", "-s", "-c", deck, f"{deck.stem}.csv").status == 0
    assert "11,20,21.07," in Path("analog.csv").read_text()
    assert Path("digital_no_windows.csv").read_text() == Path("analog.csv").read_text()
