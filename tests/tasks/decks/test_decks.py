"""The drop-in for ITURHFProp, against that program's own reports."""

import io
import re
import warnings
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import gridprop
from gridprop.cli import drop_in
from gridprop.p533 import METHODS
from gridprop.tasks.decks import computation
from gridprop.tasks.decks.deck import read_deck

DECK = """\
PathName "Oslo to Rome"
Path.L_tx.lat 59.9
Path.L_tx.lng 10.7
Path.L_rx.lat 41.9
Path.L_rx.lng 12.5
Path.year 2026
Path.month 4
Path.hour 12,24
Path.SSN 70
Path.frequency 7.1,14.1
Path.txpower -3.5
Path.BW 3000
Path.SNRr 10
Path.ManMadeNoise "RURAL"
Path.SorL "SHORTPATH"
RptFileFormat "RPT_E | RPT_SNR | RPT_D"
"""


def assert_same_rows(got, expected, skipped=()):
    assert len(got) == len(expected) > 0
    for ours, theirs in zip(got, expected, strict=True):
        for i, (a, b) in enumerate(zip(ours.split(","), theirs.split(","), strict=True)):
            if i not in skipped:
                assert len(a) == len(b), (i, ours)
                assert a == b or float(a) == pytest.approx(float(b), abs=0.0201), (i, ours)


def data_rows(text):
    return [line for line in text.splitlines() if re.match(r"\d\d, \d\d,", line)]


@pytest.fixture
def report(cli, tmp_path):
    def run(text, *flags):
        (tmp_path / "deck.in").write_bytes(text if isinstance(text, bytes) else text.encode())
        result = cli("iturhfprop", "-s", *flags, "deck.in", "-")
        assert result.status == 0, result.err
        return result

    return run


@pytest.mark.parametrize(
    "name",
    ["all_columns", "legacy_keys_circuit", "unquoted_words", "world_map", "commented_digital"],
)
def test_typed_decks(reference, report, name):
    folder = reference / "decks/typed"
    expected = (folder / f"{name}.csv").read_text().splitlines()
    header = expected[0].split(",")
    digital = (
        [*range(header.index("SNR"), header.index("DMidx")), header.index("DMtau")]
        if "digital" in name
        else ()
    )
    assert_same_rows(
        report((folder / f"{name}.in").read_bytes(), "-c").out.splitlines(), expected, digital
    )


def test_default_layout(reference, report):
    folder = reference / "decks/typed"
    ours, theirs = (
        report((folder / "all_columns.in").read_text()).out,
        (folder / "all_columns.out").read_text(),
    )
    assert_same_rows(data_rows(ours), data_rows(theirs))
    assert len(re.findall("^Column", ours, re.M)) == len(re.findall("^Column", theirs, re.M))
    assert all(line in ours for line in theirs.splitlines() if "Calculated Parameters" in line)
    assert "not the ITU's program" in ours.splitlines()[1]
    assert "International Telecommunication" not in ours
    assert report((folder / "all_columns.in").read_text(), "-t").out.splitlines() == data_rows(ours)


@pytest.mark.parametrize("name", ["1-5-85", "1-8-84", "164-1-78", "moscow_201805_10_31_B4"])
def test_published_decks(shared, cli, tmp_path, name):
    assert cli("iturhfprop", shared / f"data/decks/{name}.in", "out.txt").status == 0
    assert_same_rows(
        data_rows((tmp_path / "out.txt").read_text()),
        data_rows((shared / f"data/decks/{name}.out").read_text()),
    )


@pytest.mark.parametrize("name", ["caracas_201805_10_31_B4", "sydney_201805_10_31_B4"])
def test_published_dumps(shared, cli, name):
    ours, theirs = (
        cli("iturhfprop", shared / f"data/decks/{name}.in", "-").out,
        (shared / f"data/decks/{name}.out").read_text(),
    )
    labels = {
        "D - Path": "distance",
        "ptick": "slant range",
        "BMUF": "basic MUF",
        "MUF10": "10% MUF",
        "MUF50": "50% MUF",
        "MUF90": "90% MUF",
        "OPMUF -": "Operational MUF",
        "OPMUF90": "90% OPMUF",
        "Pr -": "Median Rx power",
        "ele -": "Rx Elevation angle",
        "Long Path": "Field Strength (D > 9000 km)",
        "Focusing": "Increased Long",
        "Upper Reference": "Upper Reference",
        "Lower Reference": "Lower Reference",
        "Scale factor": "Scale factor",
        "Correction Factor at T": "Correction Factor at T",
        "Max Antenna Gain G_tl": "Max Antenna Gain G_tl",
        "FamT": "Total noise =",
        "SNR -": "Monthly median resultant",
        "SNRXXp": "Signal-to-noise exceeded",
        "BCR": "Basic Circuit Reliability",
    }

    def first(case, label):
        line = next(
            line
            for line in (" ".join(text.split()) for text in case.splitlines())
            if line.startswith(label)
        )
        return float(line.rpartition("=")[2].split()[0])

    cases = list(
        zip(ours.split("=" * 80)[1:], theirs.split("Calculated Parameters")[1:], strict=True)
    )
    assert cases
    for mine, published in cases:
        assert {a: first(mine, a) for a in labels} == pytest.approx(
            {a: first(published, b) for a, b in labels.items()}, abs=0.02
        )
    assert "Control point: midpoint" in ours


def test_every_option_has_its_columns(reference, report):
    for line in (reference / "decks/columns.txt").read_text().splitlines()[1:]:
        option, columns = line.split(": ")
        assert (
            report(DECK.replace("RPT_E | RPT_SNR | RPT_D", option), "-c").out.splitlines()[0]
            == columns
        )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("7.1,14.1", "7.1 14.1"),
        ("7.1,14.1", "7,1; 14,1"),
        ('"RURAL"', "rural"),
        ("Path.SSN 70", "  path.ssn = 70  // the forecast"),
        ("Path.month 4", "Path.month April"),
        ("Path.L_rx.lng", "Path.L_rx.lon"),
        ('RPT_D"\n', 'RPT_D"'),
        ('"RPT_E | RPT_SNR | RPT_D"', "rpt_d|rpt_snr|rpt_e"),
        ("\n", "\r\n\r\n"),
        ("Path.BW", 'DataFilePath "./Data"\nPath.BW'),
        ("-3.5", "\u22123.5"),
    ],
)
def test_decks_as_people_type_them(report, old, new):
    typed = report(DECK.replace(old, new), "-c")
    assert (typed.out, typed.err) == (report(DECK, "-c").out, "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(report, encoding):
    assert "Tromsø to Rome" in report(DECK.replace("Oslo", "Tromsø").encode(encoding)).out


def test_what_the_program_gets_wrong(report):
    rows = report(DECK, "-c").out
    assert report(DECK.replace("12,24", "12,0"), "-c").out == rows.replace("4,24,", "4,0,")
    assert (
        float(
            report(DECK.replace('"SHORTPATH"', "LONGPATH"), "-c").out.splitlines()[1].split(",")[3]
        )
        > 38000
    )
    assert report(DECK.replace("SSN 70", "SSN 0"), "-c").out != rows
    assert "outside 100 to 200" in report(DECK.replace('"RURAL"', "250")).err
    assert "For 17 dBW, write -13" in report(DECK.replace("-3.5", "17")).err
    assert (
        "line 17: 'Path.SNN' is not a key, and is ignored. Did you mean 'Path.SSN'"
        in report(DECK + "Path.SNN 3").err
    )
    assert report(DECK, "-c", "--method", "p533-14").out != rows


def test_tx2rx_aims_once(shared, report):
    area = "".join(
        f"{corner}.lat 41.9\n{corner}.lng {lng}\n"
        for corner, lng in [("LL", 12.5), ("UL", 12.5), ("LR", 52.5), ("UR", 52.5)]
    )
    deck = DECK + area + f'lnginc 40\nTXAntFilePath "{shared}/data/antennas/sample.13"\n'
    assert (
        report(deck, "-c").out
        == report(deck + 'AntennaOrientation "MANUAL"\nTXBearing 175.7\nRXBearing 0\n', "-c").out
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "7.1,14.1",
            "7100",
            "line 10, column 16: Path.frequency = '7100' is outside 1.6 to 30 MHz. "
            "If that is in kHz",
        ),
        ("Path.month 4\n", "", "needs a line for Path.month"),
        ("RPT_SNR", "RPT_SRN", "Did you mean 'RPT_SNR'"),
        ("Path.BW 3000", 'TXAntFilePath "gone.13"', "gone.13 does not exist"),
        (
            "12.5\nPath.year 2026\nPath.month 4\nPath.hour 12,24\nPath.SSN 70\n"
            "Path.frequency 7.1,14.1",
            "12,5\nPath.month 4\nPath.hour 1\nPath.frequency 7,10",
            "ambiguous",
        ),
    ],
)
def test_bad_decks(refused, tmp_path, old, new, message):
    (tmp_path / "deck.in").write_text(DECK.replace(old, new))
    assert message in refused("iturhfprop", "deck.in", "out.txt")


def test_a_report_replaces_only_an_empty_file(cli, refused, tmp_path):
    (tmp_path / "deck.in").write_text(DECK)
    (tmp_path / "out.txt").touch()
    assert cli("iturhfprop", "deck.in", "out.txt").status == 0
    assert "--overwrite" in refused("iturhfprop", "deck.in", "out.txt")
    assert cli("iturhfprop", "deck.in").status == 0
    assert len(list(tmp_path.glob("RPT*.txt"))) == 1


def test_a_deck_becomes_a_job_with_the_same_numbers(reference, shared, cli):
    folder = reference / "decks/typed"
    assert cli("iturhfprop", folder / "all_columns.in", "--to-job", "circuit.toml").status == 0
    assert (
        cli(
            "iturhfprop", shared / "data/decks/moscow_201805_10_31_B4.in", "--to-job", "moscow.toml"
        ).status
        == 0
    )
    assert cli("run", "circuit.toml").status == cli("run", "moscow.toml").status == 0
    expected = np.genfromtxt(folder / "all_columns.csv", delimiter=",", names=True)["SNR"]
    np.testing.assert_allclose(
        xr.load_dataset("circuit.nc").snr.sel(hour=[6, 12, 18, 0]).values.ravel(),
        expected,
        atol=0.06,
    )
    assert xr.load_dataset("moscow.nc").received_power.sel(hour=8).item() == pytest.approx(
        -123.01, abs=0.06
    )


words = st.text('0123456789.,;- eE"/\\\0é', max_size=10) | st.sampled_from(
    ["nan", "inf", "1e400", "1e-9", "-0", "90", "360", "~x", ""]
)
lines = st.tuples(st.sampled_from([*gridprop.tasks.decks.syntax.KEYS, "//", "x"]), words).map(
    " ".join
)


@settings(max_examples=400)
@given(st.lists(lines, max_size=3), st.integers(0, len(DECK)), st.integers(0, 3))
def test_a_mangled_deck_is_read_or_refused(tmp_path, extra, start, length):
    (tmp_path / "deck.in").write_text(DECK[:start] + DECK[start + length :] + "\n".join(extra))
    try:
        with warnings.catch_warnings(action="ignore", category=gridprop.GridpropWarning):
            deck = read_deck(tmp_path / "deck.in", METHODS["iturhfprop"])
    except gridprop.InputError as error:
        assert "deck.in" in str(error)
    else:
        assert np.abs(deck.latitudes).max() <= 90
        assert np.isfinite([deck.r12, deck.tx.antenna.bearing_deg, *deck.frequencies_mhz]).all()


@pytest.mark.parametrize("name", ["circuit", "rpt_sirxx"])
def test_the_drop_in_has_the_programs_habits(samples, name, monkeypatch):
    """The expected reports were written by ITURHFProp 14.2."""
    monkeypatch.chdir(samples)
    (samples / "report").write_text("the last request's")
    assert drop_in(["-s", "-c", "-t", f"{name}.in", "report"]) == 0
    assert (samples / "report").read_text() == (samples / f"{name}.csv").read_text()
    assert drop_in(["-s", f"{name}.in", f"{name}.in"]) == 2


def write_ionos(folder, month, fof2_factor):
    nodes = gridprop.p1239.build_atlas(month).nodes.transpose(3, 2, 1, 0, 4)
    fof2, m3000 = np.roll(nodes, -1, axis=-1)
    parts = bytes(5), (fof2_factor * fof2).tobytes(), bytes(10), m3000.tobytes(), bytes(5)
    folder.mkdir(exist_ok=True)
    (folder / f"ionos{month:02}.bin").write_bytes(b"".join(parts))


def test_the_ionosphere_of_the_data_folder(report, refused, tmp_path):
    deck = DECK.replace("RPT_E | RPT_SNR | RPT_D", "RPT_BMUF") + 'DataFilePath "DATA/"\n'
    built_in = report(deck, "-c").out
    write_ionos(tmp_path / "data", 4, 1.0)
    assert report(deck, "-c").out == built_in
    assert "no ionos05.bin" in report(deck.replace("month 4", "month 4,5")).err
    write_ionos(tmp_path / "data", 4, 0.5)
    assert report(deck, "-c").out != built_in
    inputs = {"tx": "JO59", "rx": "JN61", "month": 4, "hour": 7, "r12": 70, "frequency_mhz": 7}
    usual, halved = (
        gridprop.cube("hf", variables="mid_fof2", atlas=atlas, **inputs).mid_fof2.values
        for atlas in (None, tmp_path / "data")
    )
    assert halved == pytest.approx(usual / 2, rel=1e-4)
    (tmp_path / "data/ionos04.bin").write_bytes(bytes(99))
    assert "has 99 bytes" in refused("iturhfprop", "deck.in", "out")


def test_a_method_with_kernels_gives_numpys_report(report, monkeypatch):
    area = "LL.lat -60\nLL.lng -180\nUR.lat 80\nUR.lng 180\nlatinc 7\nlnginc 9\n"
    deck = DECK.replace("RPT_D", "RPT_RXLOCATION | RPT_GRW | RPT_BMUF").replace("7.1,", "2,") + area
    launches = mock.Mock(side_effect=computation._by_kernels)
    monkeypatch.setattr(computation, "_by_kernels", launches)
    fast = pd.read_csv(io.StringIO(report(deck, "-c", "--method", "p533-9").out))
    monkeypatch.setattr(computation, "LEAST_KERNEL_CELLS", 10**9)
    slow = pd.read_csv(io.StringIO(report(deck, "-c", "--method", "p533-9").out))
    assert launches.call_count == 1
    assert np.isclose(fast, slow, atol=0.051, rtol=2e-4).all(axis=1).mean() > 0.995
