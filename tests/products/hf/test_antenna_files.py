import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gridprop
from gridprop import GridpropWarning, InputError
from gridprop.products.hf.antenna_file import read_antenna_file

TYPE_1 = """Made-up curtain
13 parameters
0 [ 1] gain
1 [ 2] type
4 [ 3] permittivity
.01 [ 4] conductivity
10 [ 5] frequency
4 [ 6] columns
4 [ 7] rows
10 [ 8] design
0.5 [ 9] height
0 [10] slew
.25 [11] screen
.83 [12] spacing
4 [13] wire
  18.00  20.00  22.00 Max gain @  2MHz
  18.00  22.80  22.00 Max gain @ 30MHz
"""


def lobe_dbi(theta, phi):
    """A beam toward φ = 60°, with more gain on its anticlockwise side than on the other."""
    off = np.radians(phi - 60)
    return 6 * np.cos(off) + np.sin(off) ** 3 - abs(theta - 70) / 10


def nec(thetas=range(0, 91, 10), phis=range(0, 361, 30)):
    rows = (
        f"{t:8.2f}{p:10.2f} -999.99 -999.99{lobe_dbi(abs(t), p + 180 * (t < 0)):9.2f} 0.0 0.0"
        for p in phis
        for t in thetas
    )
    heading = "FREQUENCY : 1.4000E+01 MHz\n--- RADIATION PATTERNS ---\n\nTHETA PHI\n"
    return heading + "\n".join(rows) + "\n\nDATA CARD\n"


MMANA = "ZENITH(DEG),AZIMUTH(DEG),VERT(dBi),HORI(dBi),TOTAL(dBi)\n" + "".join(
    f"{t}.0,{p}.0,-999.00,0.00,{lobe_dbi(t, p):.2f}\n"
    for p in range(0, 360, 30)
    for t in range(0, 90, 10)
)


def table(path, frequency=14, **options):
    return gridprop.antenna(path, frequency, **options).gain_dbi.to_numpy().reshape(360, 91)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "model.out").write_text(text)
        return tmp_path / "model.out"

    return save


@pytest.mark.parametrize(
    "text",
    [
        nec(),
        nec(range(-90, 91, 10), range(0, 181, 30)),
        nec(phis=[0]) + nec(),
        MMANA,
        MMANA.replace(",", ";").replace(".", ","),
    ],
    ids=["nec2c", "4nec2", "with a slice", "MMANA", "decimal commas"],
)
def test_the_beam_is_the_peak_and_azimuth_runs_clockwise(saved, text):
    assert table(saved(text))[[0, 90, 180, 270], 20] == pytest.approx([6, -1, -6, 1], abs=0.006)


@pytest.mark.parametrize(
    "text", [nec(phis=[0]), nec(thetas=[70]), nec(phis=range(0, 300, 30)), MMANA[:-90]]
)
def test_a_slice_or_a_cut_file_is_refused(saved, text):
    with pytest.raises(InputError, match=r"model\.out"):
        table(saved(text))


def test_another_band_is_warned_of(saved):
    with pytest.warns(GridpropWarning, match="modelled at 14 MHz"):
        table(saved(nec()), 7)


def test_real_tables(shared):
    folder = shared / "data/farfield"
    yagi = np.array([table(folder / "yagi.out", frequency) for frequency in (14, 14.3)])
    assert yagi.max() == yagi[:, 0, 25].max() == pytest.approx(11.32)
    assert yagi[:, 0, 90] == pytest.approx([-0.93, 0.64])
    assert table(folder / "LazyH-16m.csv")[0, 22] == pytest.approx(9.22)
    with pytest.warns(GridpropWarning, match="free space|600 MHz") as caught:
        assert table(folder / "dip-4n.4out")[0, 90] == pytest.approx(1.92)
    assert len(caught) == 2


def test_every_standard_file_of_types_0_to_11_is_read(shared):
    files = [*(shared / "data/voacap/default").iterdir()]
    files += [shared / f"data/voacap/samples/sample.{n:02}" for n in range(11)]
    assert all(-1 < table(path, 10).max() < 27 for path in files)
    assert not table(shared / "data/voacap/default/isotrope").any()
    with pytest.raises(InputError, match="type 21"):
        table(shared / "data/voacap/samples/sample.21")


def test_a_file_is_scaled_to_its_own_gains(saved):
    path = saved(TYPE_1)
    assert table(path, 12).max() == pytest.approx(21, abs=0.001)
    np.testing.assert_allclose(
        table(path, 12) - 21, (ours := table("AHR4/4/0.5", 12)) - ours.max(), atol=0.003
    )
    assert table(path, 12, slew=15).max(axis=1).argmax() == 13
    with pytest.warns(GridpropWarning, match="0.7 to 1.4"):
        assert table(path, 12, design_frequency=6).max() == -30


@given(st.sampled_from([TYPE_1, nec(), MMANA]), st.data())
def test_a_mangled_file_is_read_or_refused(saved, text, data):
    start = data.draw(st.integers(0, len(text)))
    patch = data.draw(st.text("0123456789.,-+eE[] \n", max_size=9))
    try:
        pattern = read_antenna_file(saved(text[:start] + patch + text[start + 5 :]))
    except (InputError, GridpropWarning) as error:
        assert "model.out" in str(error)
    else:
        assert np.isfinite(pattern.gain_dbi(frequency_mhz=14, azimuth_deg=5, elevation_deg=20))
