import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import TRANSMITTERS, write_job

import gridprop
from gridprop import GridpropWarning, InputError, p842
from gridprop.products.hf.atlas_file import AtlasFile

GRID, TIME = gridprop.Grid(30), {"month": 7, "hour": [2, 14], "r12": 90, "system": "am"}
NAMES = [each["name"] for each in TRANSMITTERS]


def network(transmitters=TRANSMITTERS, **more):
    return gridprop.cube("network", GRID, transmitters=transmitters, **TIME | more).compute()


def by_hand(**more):
    """Along a first dimension of transmitters."""
    names = "field_strength,received_power,snr,bcr,supported_reliability"
    names += ",daily_upper_decile,daily_lower_decile"
    own = (
        {k: v for k, v in each.items() if k not in ("name", "emission")} for each in TRANSMITTERS
    )
    cubes = (gridprop.cube("hf", GRID, variables=names, **TIME, **each, **more) for each in own)
    return xr.concat([cube.compute().isel(frequency=0, drop=True) for cube in cubes], "tx")


def test_service_and_interference_are_those_of_each_hf_job(backend):
    each = by_hand(backend=backend)
    got = network(wanted="radio one", protection_db=20, threshold_percent=30, backend=backend)
    assert_service(got, each, "bcr")
    assert_interference(got, each)


def test_service_by_supported_reliability():
    got = network(threshold_percent=30, circuit_reliability="supported_reliability")
    assert_service(got, by_hand(), "supported_reliability")


def assert_service(got, each, reliability):
    own = each[reliability]
    np.testing.assert_allclose(got.best_field_strength, each.field_strength.max("tx"), atol=1e-3)
    np.testing.assert_allclose(got.best_reliability, own.max("tx"), atol=1e-3)
    np.testing.assert_array_equal(got.servers, (own >= 30).sum("tx"))
    np.testing.assert_allclose(
        got.reception_reliability, 100 - 100 * (1 - own / 100).prod("tx"), atol=1e-3
    )
    best = each.snr.where(own == own.max("tx")).fillna(-1e9).argmax("tx")
    np.testing.assert_array_equal(got.best_server, best.where(own.max("tx") > 0))
    assert len(np.unique(got.best_server)) >= 4


def assert_interference(got, each):
    wanted, others = each.isel(tx=0), each.isel(tx=[1, 2])
    ratios = np.reshape([20, 20 + 3], (2, 1, 1, 1, 1))  # DRM at 5 kHz; the fourth is far off
    expected = p842.compatibility(
        signal_db=wanted.received_power,
        upper_decile_db=wanted.daily_upper_decile,
        lower_decile_db=wanted.daily_lower_decile,
        bcr_percent=wanted.bcr,
        interferer_db=others.received_power,
        protection_db=ratios,
        interferer_upper_db=others.daily_upper_decile,
        interferer_lower_db=others.daily_lower_decile,
    )
    for name, values in zip(
        ("interference_margin", "icr", "overall_reliability"), expected, strict=True
    ):
        np.testing.assert_allclose(got[name], values, atol=2e-3, err_msg=name)
    np.testing.assert_allclose(got.bcr, wanted.bcr, atol=1e-3)
    np.testing.assert_array_equal(
        got.worst_interferer, 1 + (others.received_power + ratios).argmax("tx")
    )


def test_the_daily_deciles_are_those_of_the_exceeded_field():
    cube = gridprop.cube(
        "hf", GRID, tx="IO92", frequency_mhz=9.6, variables="all", **TIME
    ).compute()
    drop = (cube.field_strength - cube.field_strength_exceeded).dropna("lat")
    np.testing.assert_allclose(
        drop, np.hypot(cube.daily_lower_decile, 8).sel(lat=drop.lat), atol=1e-3
    )


def test_a_twin_on_the_channel_costs_its_protection_ratio():
    twin = TRANSMITTERS[1] | {"name": "twin", "power_kw": 0.1}
    got = network([TRANSMITTERS[1], twin], wanted=NAMES[1])
    np.testing.assert_allclose(got.interference_margin, 20 - 17, atol=1e-3)
    steady = network([TRANSMITTERS[1], twin], wanted=NAMES[1], day_to_day=False)
    np.testing.assert_allclose(steady.icr, 130 - 80 / (1 + 3 / np.hypot(5, 8)), atol=1e-2)


def test_alone_on_its_channel():
    got = network(wanted="four")
    assert (got.icr == 100).all()
    assert got.interference_margin.isnull().all() & got.worst_interferer.isnull().all()
    np.testing.assert_array_equal(got.overall_reliability, got.bcr)


def test_any_form_of_table_and_names_stay_text(cli, tmp_path):
    frame = pd.DataFrame(TRANSMITTERS)
    frame.to_csv("tx.csv", index=False, sep=";", decimal=",")
    frame.assign(name=frame["name"].str.strip("=")).to_excel("tx.xlsx", index=False)
    for table in (frame, frame.to_dict("list"), "tx.csv", "tx.xlsx"):
        xr.testing.assert_equal(network(table), network())
    inputs = (
        dict.fromkeys(("tx_lat", "tx_lon", "frequency_mhz")) | TIME | {"transmitters": "tx.csv"}
    )
    assert cli("run", write_job(tmp_path, product="network", inputs=inputs)).status == 0
    assert cli("export", "job.nc", "best_server", "-o", "best.csv").status == 0
    assert set(pd.read_csv("best.csv").best_server.dropna()) >= {*NAMES[:2], "'=three"}
    legend = gridprop.plot("job.nc", "best_server", hour=14).legends[0]
    assert NAMES[0] in [text.get_text() for text in legend.get_texts()]
    assert cli("area", "job.nc", "servers", "--at-least", 1, "--region", "ciraf:18-40").status == 0


def test_a_cube_records_a_table_that_was_given_in_python(cli, tmp_path):
    cube = network(pd.DataFrame(TRANSMITTERS))
    (tmp_path / "again.toml").write_text(cube.attrs["job"])
    xr.testing.assert_equal(xr.load_dataset("again.toml", engine="gridprop"), cube)


def test_rows_give_names():
    rows = {"rx": ["JN45", "KO26", "FM18"], "hour": 14}
    got = gridprop.points("network", rows, transmitters=TRANSMITTERS, month=3, r12=90, system="am")
    assert list(got.best_server) == NAMES[:3]


def test_a_map_of_many_servers_names_the_commonest():
    many = [{"name": n, "tx_lat": 0, "tx_lon": 9 * n, "frequency_mhz": 7} for n in range(40)]
    cube = gridprop.cube(
        "network", gridprop.Grid(9, (0, 9)), transmitters=many, month=3, hour=0, r12=90
    )
    texts = [text.get_text() for text in gridprop.plot(cube, "best_server").legends[0].get_texts()]
    assert len(texts) == 17
    assert texts[-1].endswith(" others")


def test_memory_does_not_grow_with_the_transmitters():
    def peak(count):
        many = [TRANSMITTERS[1] | {"name": n} for n in range(count)]
        inputs = TIME | {
            "hour": "all",
            "wanted": 0,
            "transmitters": many,
            "variables": "icr,servers",
        }
        cube = gridprop.cube("network", gridprop.Grid(6), **inputs)
        tracemalloc.start()
        cube.compute(scheduler="synchronous")
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(2)
    assert peak(30) < 1.2 * peak(3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,tx,frequency_mhz\na,JO22,6\na,JO23,7", "line 3: the name 'a' is taken"),
        ("name,tx,frequency_mhz\na,JO22,6155", "line 2: frequency_mhz = '6155'.*kHz"),
        ("name,tx,frequency_mhz\n,JO22,6", "line 2: a transmitter needs name"),
        ("name,frequency_mhz\na,6", "needs tx_lat"),
        ("name,tx,frequency_mhz\n", "no rows"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    (tmp_path / "tx.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        network(tmp_path / "tx.csv")


def test_doubts_are_said():
    with pytest.warns(GridpropWarning, match="'power' is not used. Did you mean 'power_kw'"):
        network([{"name": "a", "tx": "JO22", "frequency_mhz": 6, "power": 100}])
    with pytest.raises(InputError, match="Did you mean 'four'"):
        network(wanted="fuor")
    with pytest.raises(InputError, match="icr needs wanted"):
        network(variables="icr")


def test_an_atlas_is_read_once_in_an_evaluation(tmp_path, monkeypatch):
    own = gridprop.cube("ionosphere", GRID, month=7, hour="all", r12=90, variables="fof2,m3000")
    path = gridprop.write(own, tmp_path / "atlas.nc")
    reads, read = [], AtlasFile.month
    cube = gridprop.cube("network", GRID, transmitters=TRANSMITTERS, atlas=path, **TIME)
    monkeypatch.setattr(AtlasFile, "month", lambda *given: reads.append(1) or read(*given))
    assert cube.compute().servers.any()
    assert len(reads) == 1
