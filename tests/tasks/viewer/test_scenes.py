import numpy as np
import pytest
from cases import EVERY_PRODUCT, ROOT, TYPE_11, small_cube, variables_of, write_job

import gridprop
from gridprop.products import PRODUCTS
from gridprop.tasks.viewer.request import FieldError, Request, StaleError
from gridprop.tasks.viewer.scales import scale_of
from gridprop.tasks.viewer.server import scene_of

AT = {"hour": "13", "month": "7", "r12": "120", "f107": "150"}


def map_of(packet, name):
    """At AT."""
    layer = packet.layers[name]
    held = {n: packet.dimensions[n] for n in layer.dimensions if n not in packet.cut}
    shape = *(len(each.labels) for each in held.values()), len(packet.lat), len(packet.lon)
    return layer.values.reshape(shape)[tuple(each.position(n, AT) for n, each in held.items())]


@pytest.mark.parametrize("product", EVERY_PRODUCT)
def test_a_job_and_a_cube_of_every_product(product, tmp_path):
    cube = small_cube(product)
    name = variables_of(product)[0]
    (tmp_path / "job.toml").write_text(cube.job)
    gridprop.write(cube[[name]], tmp_path / "cube.nc", precision="float32")
    scenes = map(scene_of, (tmp_path / "job.toml", tmp_path / "cube.nc"))
    maps = [map_of(scene.packet(Request(name, at=AT)), name) for scene in scenes]
    np.testing.assert_allclose(*maps, rtol=1e-3)
    assert np.nanmax(maps[0]) > np.nanmin(maps[0])


def test_a_statistic_follows_the_form(tmp_path):
    statistics = {"best": ["snr", "max over frequency, hour", "mean over month"]}
    scene = scene_of(write_job(tmp_path, statistics=statistics))
    packets = [scene.packet(Request("best", {"power_kw": power})) for power in ("1", "10")]
    assert next(iter(scene.layers)) == "best"
    assert packets[0].layers["best"].scale == packets[1].layers["best"].scale
    np.testing.assert_allclose(
        map_of(packets[1], "best") - map_of(packets[0], "best"), 10, atol=0.3
    )


def test_every_amount_has_a_fixed_scale():
    amounts = [
        v for p in PRODUCTS.values() for v in p.public_variables if not (v.labels or v.labels_from)
    ]
    assert [each.name for each in amounts if not scale_of(each.name, each.unit)] == []


@pytest.mark.parametrize(
    ("changes", "shown"),
    [
        ({"power_kw": "2", "power_w": "5"}, {"power_kw": "(0.005)", "power_w": "5"}),
        ({"power_w": "5", "power_kw": "2"}, {"power_kw": "2", "power_w": "(2000)"}),
        ({"r12": "20", "f107": "150"}, {"r12": "(105.1)", "f107": "150"}),
        ({"r12": "20", "date": "1961-07"}, {"r12": "(52.36)", "month": "(7)"}),
        ({"date": "1961-07", "r12": "20"}, {"r12": "20", "date": "1961-07"}),
        ({"date": "1961-07", "month": "June"}, {"r12": "52.4", "date": "()", "month": "June"}),
        ({"frequency_mhz": "40m, 14.2"}, {"frequency_mhz": "40m, 14.2"}),
    ],
)
def test_the_newer_of_two_rivals_wins(changes, shown):
    """A default stands in brackets."""
    form = scene_of(None).packet(Request("snr", changes, point=(0, 0))).setting["form"]
    assert {name: form[name]["text"] or f"({form[name]['default']})" for name in shown} == shown


def test_the_page_can_name_no_file_but_the_jobs_own(tmp_path):
    for name in ("whip.11", "other.11"):
        (tmp_path / name).write_text(TYPE_11)
    scene = scene_of(write_job(tmp_path, inputs={"tx_antenna": "whip.11"}))
    assert str(tmp_path / "whip.11") in scene.job_text(Request("snr"))
    for name, text in [
        ("tx_antenna", "other.11"),
        ("tx_antenna", "absent.11"),
        ("atlas", str(tmp_path)),
        ("cases", "other.11"),
    ]:
        with pytest.raises(FieldError, match=r"not here\. .*yagi|no field") as error:
            scene.packet(Request("snr", {name: text}))
        assert error.value.field == name
    with pytest.raises(FieldError, match="longer than 200"):
        Request.of(b'{"changes": [["tx", "%s"]]}' % (b"9" * 999))
    with pytest.raises(FieldError, match="no layer"):
        scene.packet(Request("x"))


def test_a_drag_is_coarse_a_box_is_fine_and_stale_work_stops():
    scene = scene_of(None)
    assert scene.packet(Request("snr", quick=True)).layers["snr"].values.size == 10 * 46 * 90
    box = scene.packet(Request("basic_muf", {"frequency_mhz": "7"}, box=(-20, -10, 170, -170)))
    assert (box.step_deg[0], box.lon[0], box.lon[-1]) == (0.1, 170, 190)
    with pytest.raises(StaleError):
        scene.packet(Request("snr"), lambda: True)


def test_saving_a_page(cli, refused, tmp_path):
    job = write_job(tmp_path)
    assert (cli("view", job, "-o", "a.html").err, (tmp_path / "a.html").exists()) == ("", True)
    assert "exists" in refused("view", job, "-o", "a.html")
    assert "End its name in .html" in refused("view", job, "-o", "a.png")
    assert "no port" in refused("view", job, "-o", "b.html", "--port", 8000)
    assert str(tmp_path) not in (tmp_path / "a.html").read_text()


def test_a_job_of_one_circuit_gets_the_world_and_its_far_end():
    scene = scene_of(ROOT / "configs/circuit.toml")
    assert scene.description["far"] == pytest.approx([41.73, -72.71], abs=0.01)
    assert np.ptp(scene.packet(Request("snr", quick=True)).lon) == 356


@pytest.mark.parametrize(
    ("product", "rows"),
    [
        (
            "hf",
            'cases = [{name = "whip.11", tx_antenna = "whip.11"}, {name = "b", tx_antenna = ""}]',
        ),
        ("hf", 'cases = {name = ["whip.11", "b"], tx_antenna = [" WHIP.11", "dipole"]}'),
        (
            "network",
            'transmitters = [{name = "whip.11", tx = "JO22", frequency_mhz = 7, '
            'tx_antenna = "whip.11"}]',
        ),
    ],
)
def test_the_downloaded_job_keeps_the_files_that_rows_name(product, rows, tmp_path):
    (tmp_path / "whip.11").write_text(TYPE_11)
    own = 'tx = "JO22"\nfrequency_mhz = 7\n' if product == "hf" else ""
    (tmp_path / "job.toml").write_text(
        f'product = "{product}"\n[inputs]\nmonth = 1\nhour = 1\nr12 = 9\n{own}{rows}'
    )
    text = scene_of(tmp_path / "job.toml").job_text(Request(variables_of(product)[0]))
    assert text.count(str(tmp_path)) == text.count('"whip.11"') == 1
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere/job.toml").write_text(text)
    assert scene_of(tmp_path / "elsewhere/job.toml").files == (tmp_path / "whip.11",)
