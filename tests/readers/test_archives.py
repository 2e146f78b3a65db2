"""A packed file gives what the plain file gives, within the limit on size."""

import gzip
import io
import shutil
import zipfile
from pathlib import Path

import pytest
from cases import ROOT, TYPE_11, write_job
from hypothesis import given
from hypothesis import strategies as st

from gridprop.engine.jobs.shapes import read_region
from gridprop.errors import InputError
from gridprop.readers.files import MEGABYTE, readable
from gridprop.readers.text import read_text


def zipped(content, *names):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in (*(names or ["data"]), "__MACOSX/._data", "README.txt"):
            archive.writestr(name, content)
    return stream.getvalue()


def packed(path, suffix):
    content = path.read_bytes()
    target = path.with_name(path.name + suffix)
    target.write_bytes(gzip.compress(content) if suffix == ".gz" else zipped(content, path.name))
    path.unlink()
    return target


@given(st.text(), st.lists(st.sampled_from([gzip.compress, zipped]), max_size=3))
def test_any_wrapping_is_undone(tmp_path_factory, text, wrappings):
    content = plain = f" {text}".encode()
    for wrap in wrappings:
        content = wrap(content)
    (path := tmp_path_factory.mktemp("packed") / "file").write_bytes(content)
    assert readable(path, 1).read_bytes() == plain


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gzip.compress(bytes(2 * MEGABYTE)), "more than the limit"),
        (gzip.compress(bytes(2 * MEGABYTE)) + gzip.compress(b"x"), "more than the limit"),
        (zipped(bytes(2 * MEGABYTE)), "more than the limit"),
        (gzip.compress(b"some text")[:-9], "cannot be unpacked"),
        (zipped(b"text")[:-30], "damaged zip"),
        (zipped(b"text", "a.csv", "b.csv"), "several files: 'a.csv', 'b.csv'"),
    ],
    ids=range(6),
)
def test_refusals(tmp_path, content, words):
    (path := tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_text(path, 1)


@pytest.mark.parametrize("suffix", [".gz", ".zip"])
def test_a_job_its_cube_a_table_and_an_antenna(cli, tmp_path, suffix):
    job = packed(tmp_path / write_job(tmp_path), suffix)
    assert cli("run", job).status == 0
    assert "product: hf" in cli("info", packed(tmp_path / "job.nc", suffix)).out
    (antenna := tmp_path / "whip.11").write_text(TYPE_11)
    (table := tmp_path / "in.csv").write_text(
        "tx,rx,date,hour,frequency_mhz\nJO22,JN61,2020-01,1,7"
    )
    plain = cli("points", "hf", table, f"--set=tx_antenna={antenna}").out
    table, antenna = packed(table, suffix), packed(antenna, suffix)
    assert cli("points", "hf", table, f"--set=tx_antenna={antenna}").out == plain != ""


@pytest.mark.parametrize("suffix", [".gz", ".zip"])
@pytest.mark.parametrize("name", ["box.geojson", "box.kml", "box.shp"])
def test_regions(tmp_path, name, suffix):
    shutil.copytree(ROOT / "tests/tasks/gis/inputs", tmp_path, dirs_exist_ok=True)
    plain = read_region(tmp_path / name)
    for path in list(tmp_path.glob("box.*")):
        packed(path, suffix)
    assert read_region(Path(tmp_path, name + suffix)).equals(plain)
