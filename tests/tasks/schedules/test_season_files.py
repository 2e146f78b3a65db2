"""Seasons that are damaged or ambiguous, and lists of bands."""

import pytest

from gridprop.tasks.schedules.channels import channels_khz

pytestmark = pytest.mark.usefixtures("samples")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("schedule season_twice --date 2026-07-15 --id 8", "NOR twice, in lines 3 and 5"),
        ("schedule damaged_lzma.zip --date 2026-07-15", "cannot be unpacked"),
    ],
)
def test_refusals(refused, command, words):
    assert words in refused(*command.split())


def test_several_bands():
    """The channels lie every 5 kHz within 15100 to 15800 and 17480 to 17900 kHz."""
    assert channels_khz("19m,16m") == [*range(15105, 15800, 5), *range(17485, 17900, 5)]
    wide = channels_khz("11600-17900")
    assert (wide[0], wide[-1], 14200 in wide) == (11605, 17895, False)
