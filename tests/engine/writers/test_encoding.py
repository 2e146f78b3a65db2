"""The quick ways to bytes give what the plain ways give."""

import csv
import io
import zlib

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gridprop.engine.writers import netcdf
from gridprop.engine.writers.csv import as_text, write_columns
from gridprop.engine.writers.numbers import rows_of_numbers
from gridprop.tasks.decks.numbers import printed


@given(st.lists(st.floats(width=32) | st.floats(-1024, 1024, width=32), min_size=1))
@example([0.0, -0.0, 1e-4, 9.9999999e-5, 0.99999999, 9999999, 1e7, 1234566.5, 10000, -100.5])
def test_numbers_are_printed_as_python_prints_them(numbers):
    values = np.array(numbers, np.float32)
    for text, value in zip(rows_of_numbers([values]), values.tolist(), strict=True):
        assert text == "" if value != value else float(text) == float(f"{value:.7g}")
        assert not text.endswith(".0")


@given(st.lists(st.text(alphabet='=-+1.a ,"\r\n\té'), min_size=1))
def test_any_text_comes_back(texts):
    file = io.StringIO(newline="")
    write_columns(file, [texts], [np.array(texts, dtype=object)])
    rows = list(csv.reader(io.StringIO(file.getvalue(), newline="")))
    for text, row in zip(texts, rows, strict=True):
        harmless = not text.removeprefix("-").strip("0123456789.")
        assert set(row) <= {as_text(text), text if harmless else as_text(text)}


@pytest.mark.parametrize("spread", [0, 200, 30_000])
@pytest.mark.parametrize("dtype", ["<i2", "<f4"])
def test_a_chunk_is_a_zlib_stream_of_shuffled_bytes(spread, dtype):
    values = (spread * np.random.default_rng(1).random(70_001)).astype(dtype)
    shuffled = values.view(np.uint8).reshape(len(values), -1).T.tobytes()
    assert zlib.decompress(netcdf._deflated(netcdf._shuffled(values))) == shuffled


@given(
    st.sampled_from(["%.2f", "%9.3f", "% 7.2f", "% 4.0f", "%3.4f"]),
    st.lists(
        st.floats() | st.floats(-400, 400) | st.integers(-999, 999).map(lambda n: n / 200),
        min_size=1,
    ),
)
@example("% 7.2f", [0.0, -0.0, -0.001, 0.125, 2.675, 99.995, 999.9951, -12345.678, np.nan, np.inf])
def test_fixed_numbers_are_printed_as_python_prints_them(form, numbers):
    cells = [bytes(row).replace(b"\0", b"").decode() for row in printed(form, np.array(numbers))]
    assert cells == [form % number for number in numbers]
