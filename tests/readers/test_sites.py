import pytest

from gridprop.readers.sites import to_site


@pytest.mark.parametrize(
    ("text", "site"),
    [
        ("52N08 004E38", (52 + 8 / 60, 4 + 38 / 60)),
        ("33s5212 000e30", (-33.87, 0.5)),
        ("JO22", (52.5, 5)),
        ("fn31PR", (41 + 17.5 / 24, -74 + 15.5 / 12)),
        ("52.13N, 4.63 W", (52.13, -4.63)),
        ("52,13; -4,63", (52.13, -4.63)),
        ("52°08'N 4°38'E", (52 + 8 / 60, 4 + 38 / 60)),
        ("52N61 004E38", None),
        ("004E38 52N08", None),
        ("ZZ99", None),
        ("52,13,4", None),
    ],
)
def test_sites(text, site):
    assert to_site(text) == (site and pytest.approx(site))
