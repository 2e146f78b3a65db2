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


@pytest.mark.parametrize(
    ("text", "site"),
    [
        ("521625N0024942W", (52.2736, -2.8283)),
        ("1746S06311W", (-17.7667, -63.1833)),
        ("41 30 N 73 00 W", (41.5, -73.0)),
        ("40 45 N   73 58 W", (40.75, -73.9667)),
        ("52 04 30 E", None),
    ],
)
def test_sites_of_station_lists(text, site):
    """By hand, each is degrees + minutes / 60 + seconds / 3600."""
    assert to_site(text) == (site and pytest.approx(site, abs=1e-4))
