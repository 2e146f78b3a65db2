"""Any damage to a sample gives a result or a clear error. GRIDPROP_FUZZ_CASES sets how many."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridprop.engine.jobs.shapes import read_region
from gridprop.errors import InputError
from gridprop.products.hf.antenna_file import read_antenna_file
from gridprop.products.network.hfcc import read_season
from gridprop.products.network.transmitter_table import read_transmitter_table
from gridprop.products.refractivity.sounding import read_soundings
from gridprop.products.solar.sunspots import read_solar_file

INPUTS = Path(__file__).parent / "inputs"
CASES = int(os.environ.get("GRIDPROP_FUZZ_CASES", "25"))
READERS = {
    "igra2_no_heights.txt": read_soundings,
    "sunspots_cut.txt": read_solar_file,
    "SW-made-up.csv": read_solar_file,
    "directive_gain.out": read_antenna_file,
    "azimuth.csv": read_transmitter_table,
    "season_twice/A26made_up.txt": read_season,
    "box.geojson": read_region,
}
WORDS = [
    b"",
    b"\n",
    b" ",
    b",",
    b'"',
    b"-",
    b".",
    b"0",
    b"9999",
    b"1e999",
    b"nan",
    b"\0",
    b"[",
    b"\xff",
]
EDITS = st.lists(
    st.tuples(
        st.randoms(use_true_random=True),
        st.integers(0, 12),
        st.sampled_from(WORDS) | st.binary(max_size=4),
    ),
    min_size=1,
    max_size=5,
)


@pytest.mark.filterwarnings("ignore::gridprop.errors.GridpropWarning")
@pytest.mark.parametrize("sample", READERS)
def test_a_damaged_file_is_read_or_refused(sample, tmp_path):
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)
    sites = tmp_path / "season_twice/site.txt"
    sites.write_text("\n".join(sites.read_text().splitlines()[:-1]))  # the code that is there twice
    path = tmp_path / sample
    clean = path.read_bytes()

    @settings(max_examples=CASES)
    @given(EDITS)
    def check(edits):
        content = clean
        for random, length, new in edits:
            start = random.randrange(len(content) + 1)
            content = content[:start] + new + content[start + length :]
        path.write_bytes(content)
        with suppress(InputError):
            READERS[sample](path)

    check()
