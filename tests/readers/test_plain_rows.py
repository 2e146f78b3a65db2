"""The quick way through a file gives what the careful way gives."""

from unittest import mock

from hypothesis import example, given, settings
from hypothesis import strategies as st

from gridprop.readers import delimited

ODD = [
    "",
    " 7",
    "0015",
    "1800",
    "5E01",
    "1e1",
    "nan",
    "inf",
    "True",
    "-",
    "-x",
    "=1",
    "'-3",
    "+4",
    "7 ",
    "1_0",
    "−5",
    "é",
]
CELLS = st.sampled_from(["1", "3", "12", "7.25", "-0.5"] * 8 + ODD)


@settings(max_examples=80)
@given(st.lists(st.tuples(CELLS, CELLS, CELLS, CELLS), min_size=1, max_size=4), st.booleans())
@example([("5E01", "0015", "3", "a"), ("1", "1800", "12", "-x")], False)
def test_any_cells(cli, tmp_path, rows, has_returns):
    lines = ["lon,hour,month,_note", *map(",".join, rows)]
    (tmp_path / "in.csv").write_bytes(("\r\n" if has_returns else "\n").join(lines).encode())
    command = [
        "points",
        "ionosphere",
        "in.csv",
        "--set",
        "lat=9",
        "--set",
        "r12=9",
        "--variables",
        "fof2",
    ]
    with mock.patch.object(delimited, "PLAIN_BATCH_BYTES", 20):
        quick = cli(*command)
    with mock.patch.object(delimited.PlainRows, "of", return_value=None):
        careful = cli(*command)
    assert quick.status == careful.status
    assert quick.status or quick.out.replace("−", "-").replace(" ", "") == careful.out.replace(
        "−", "-"
    ).replace(" ", "")


def test_long_numbers_are_read_as_python_reads_them():
    texts = ["0.000000000000000001", "0.30000000000000004", "-51.123456789012344", "7"]
    rows = delimited.PlainRows.of([f"a,{text}\n" for text in texts], 2, [1])
    assert rows.numbers[1].tolist() == [float(text) for text in texts]
