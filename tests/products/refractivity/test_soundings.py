"""Files of soundings as their archives serve them."""

import pytest
from cases import table_of

pytestmark = pytest.mark.usefixtures("samples")


def test_heights_that_igra2_lacks_are_worked_out(cli):
    """By hand, N is 319.7 at 890 hPa and 253.9 at 872 hPa, which is 175 m higher."""
    strength = table_of(cli("ducts", "igra2_no_heights.txt"))["strength"][0]
    assert strength == pytest.approx(319.7 - 253.9 - 0.157 * 175, abs=0.1)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("ducts ZZM00000001-data.txt.zip", "unpack a zip"),
    ],
)
def test_refusals(refused, command, words):
    assert words in refused(*command.split())
