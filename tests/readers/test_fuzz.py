"""Any damage to a sample gives a result or a clear error, soon.

For a long run, set GRIDPROP_FUZZ_SECONDS to the CPU time that each parser is to get.
"""

import os
import random
import re
import shutil
import signal
import time
import traceback
from contextlib import contextmanager, suppress

import pytest
from cases import ROOT, TYPE_11

import gridprop
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.jobs.shapes import read_region
from gridprop.errors import InputError
from gridprop.p533 import METHODS
from gridprop.products.hf.antenna_file import read_antenna_file
from gridprop.products.ionosphere.coefficients import ARRAY_NAMES, read_coefficient_file
from gridprop.products.ionosphere.ionosonde_files import read_ionosondes
from gridprop.products.network.hfcc import read_season
from gridprop.products.network.transmitter_table import read_transmitter_table
from gridprop.products.refractivity.sounding import read_soundings
from gridprop.products.solar.sunspots import read_solar_file
from gridprop.tasks.decks.deck import read_deck
from gridprop.tasks.validation.d1_file import read_d1

resource = pytest.importorskip("resource")
SECONDS = float(os.environ.get("GRIDPROP_FUZZ_SECONDS", "0"))
QUICK_CASES = 40
LONGEST_CASE_S = 20
MOST_BYTES = 8 * 2**30  # of address space
WRITTEN = {
    "whip.11": TYPE_11,
    "table.csv": (
        "tx,rx,date,kHz,tx_antenna,tx_ground,power_w\n"
        '52N08 004E38,JO22hd,2026-03-04 15:30,7100,AHR(S)4/4/0.5,"13,0.005",100 W\n'
        "41 30 N 73 00 W,521625N0024942W,4 Mar 2020 6:00,14100,HR 4/4/0.5,sea,5\n"
    ),
    "swpc.json": '[{"time-tag": "2019-12", "smoothed_ssn": 1.8}]',
    "sounding.csv": "height_m,pressure_hpa,temperature_c,dew_point_c\n9,1000,20,15\n900,900,19,0\n",
    "giro.txt": (
        "# Location: GEO ( 22.5 S 315.0 E ), URSI-Code XX001\n# Distance D: 3000 km\n"
        "# Time CS foF2 QD MUFD QD\n2020-03-01T12:00:00.000Z 90 6.125 // 19.6 //\n"
        "2020-03-01T12:30:00.000Z -1 6.500 // --- __\n"
    ),
    "stations.json": (
        '[{"station": {"code": "A", "latitude": "50", "longitude": "315"}, "cs": 90, "md": null,'
        ' "time": "2020-03-01T12:00:00", "fof2": 6.1, "mufd": 19.6},'
        ' {"station": {"latitude": "50.1", "longitude": "-45"}, "md": "3.1", "fof2": 6}]'
    ),
    "fof2.csv": "lat,lon,date,time,fof2,m3000,cs\n50N,9,14/3/2020,1200,6,3,90\n5,9,1/3/2020,0,4",
    "d1.txt": (
        "TABLE 1\n 1 A B 9.5 52.08N 4.38E 40.00N 20.00E 1790\n"
        f"TABLE 2\n 1 80 1{' 12' * 24}\nTABLE 3\n1980{' 150' * 12}\n"
    ),
    "COEFF01W.txt": "".join(
        f"i{name}(10)\n0 0 0 0 0 0 0 0 0 0\nx{name}(1,1,2)\n5.0 6.0\n"
        for name in ARRAY_NAMES.values()
    ),
}
# Samples are in the tests' folders named inputs, in configs/, or above.
PARSERS = {
    "soundings": (read_soundings, "igra2_no_heights.txt sounding.csv"),
    "solar": (read_solar_file, "sunspots_cut.txt SW-made-up.csv swpc.json"),
    "antennas": (read_antenna_file, "directive_gain.out whip.11"),
    "transmitters": (read_transmitter_table, "azimuth.csv merged.xlsx"),
    "season": (
        lambda path: read_season(path.parent),
        "season/site.txt season/antenna.txt season/A*",
    ),
    "regions": (read_region, "box.geojson"),
    "tables": (lambda path: gridprop.points("hf", path, variables="basic_muf"), "table.csv"),
    "jobs": (lambda path: JobFile.read(path).job(), "circuit.toml hours_open.toml"),
    "decks": (lambda path: read_deck(path, METHODS["p533-14"]), "digital_no_windows.in"),
    "ionosondes": (read_ionosondes, "giro.txt stations.json fof2.csv made_up_ionosonde.csv"),
    "d1": (read_d1, "d1.txt"),
    "coefficients": (read_coefficient_file, "COEFF01W.txt"),
}
WORDS = [b"", *rb""", " - . 0 -1 9999 1e999 1e-320 nan inf [ ] { = ; : / %""".split()]
WORDS += [b"\n", b" ", b"\0", b"\xff", b"9" * 400, b"9" * 5000, "²".encode(), "٣".encode()]


def damaged(content, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        start = chance.randrange(len(content) + 1)
        end = start + chance.choice([0, 1, 1, 4, 12, 80, len(content)])
        if chance.random() < 0.5 and (number := re.compile(rb"[\d.]+").search(content, start)):
            start, end = number.span()
        elsewhere = chance.randrange(len(content) + 1)
        new = chance.choice([*WORDS, chance.randbytes(2), content[elsewhere : elsewhere + 90]])
        content = content[:start] + new + content[end:]
    return content


class TooSlowError(BaseException):
    """No reader may catch it."""


@contextmanager
def capped():
    def stop(*_):
        raise TooSlowError

    limits = resource.getrlimit(resource.RLIMIT_AS)
    if SECONDS:  # the limit would bind the other tests' threads too
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, limits[1]))
    handler = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, LONGEST_CASE_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
        resource.setrlimit(resource.RLIMIT_AS, limits)


@pytest.mark.filterwarnings("ignore::gridprop.errors.GridpropWarning")
@pytest.mark.parametrize("parser", PARSERS)
def test_a_damaged_file_is_read_or_refused(parser, tmp_path):
    for folder in (*ROOT.glob("tests/**/inputs"), ROOT / "configs"):
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    for name, text in WRITTEN.items():
        (tmp_path / name).write_text(text)
    read, patterns = PARSERS[parser]
    samples = {(path := next(tmp_path.glob(each))): path.read_bytes() for each in patterns.split()}
    chance = random.Random(parser)
    faults = {}
    cases = 0
    end_s = time.process_time() + SECONDS
    while cases < QUICK_CASES or time.process_time() < end_s:
        cases += 1
        path = chance.choice([*samples])
        path.write_bytes(content := damaged(samples[path], chance))
        try:
            with capped(), suppress(InputError):
                read(path)
        except (Exception, TooSlowError) as error:
            frames = [f for f in traceback.extract_tb(error.__traceback__) if "gridprop" in f[0]]
            if (where := f"{frames[-1].filename}:{frames[-1].lineno}") not in faults:
                faults[where] = repr(error)[:200]
                (tmp_path / f"fault-{len(faults)}-{path.name}").write_bytes(content)
                print(where, faults[where], flush=True)
        path.write_bytes(samples[path])
    print(f"{parser}: {cases:,} cases")
    assert faults == {}


@pytest.mark.parametrize("read", [read_transmitter_table, read_region, read_season])
def test_a_zip_of_a_version_that_never_was(read, tmp_path):
    content = bytearray((ROOT / "tests/products/network/inputs/merged.xlsx").read_bytes())
    content[content.index(b"PK\1\2") + 6] = 123
    (tmp_path / "damaged.zip").write_bytes(content)
    with pytest.raises(InputError, match="is a damaged zip"):
        read(tmp_path / "damaged.zip")
