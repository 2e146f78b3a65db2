"""A threshold that the kernels decide has the answers of the cells, which are the oracle."""

import numpy as np
import pytest
from cases import TYPE_11

import gridprop
from gridprop.engine.jobs.making import make_job

BEST = "max over frequency"
INPUTS = {"tx": "JO22", "month": 3, "r12": 90, "hour": [3, 15], "frequency_mhz": [7, 14]}
ANTENNAS = ["isotropic", "dipole", "vertical", "yagi", "HR 4/4/0.5", "AHR(S)4/4/0.5", "whip.11"]


def questions(*statistics, variables=None, **inputs):
    named = {f"s{i}": ["supported_reliability", *steps] for i, steps in enumerate(statistics)}
    job = make_job("hf", gridprop.Grid(60), INPUTS | inputs, statistics=named, variables=variables)
    return [(each.variable.threshold.answer, each.steps) for each in job.questions.values()]


def test_which_statistics_are_questions():
    of_any, of_each = ("any_reaches_threshold", 2), ("reaches_threshold", 1)
    assert questions([BEST, ">= 50", "sum over hour"], ["> 10", BEST]) == [of_any, of_any]
    assert questions(["< 90", BEST], variables=["basic_muf"]) == [of_each]
    assert questions([">= 100"], ["> 0"]) == [of_each, of_each]
    for steps in ([">= 0"], ["> 100"], [BEST], ["mean over frequency", "> 5"]):
        assert questions(steps) == []
    assert questions(["> 10"], ["> 20"], ["> 30"]) == []
    assert questions(["> 10"], variables=["snr"]) == []
    assert questions(["> 10"], method="p533-9") == []


def random_inputs(rng, folder, number):
    (folder / "whip.11").write_text(TYPE_11)
    inputs = {
        "tx": [rng.uniform(-70, 70), rng.uniform(-180, 180)],
        "month": int(rng.integers(1, 13)),
        "r12": rng.uniform(0, 160),
        "hour": rng.choice(24, 4, replace=False).tolist(),
        "frequency_mhz": np.round(rng.uniform(2, 30, 6), 2).tolist(),
        "power_kw": 10 ** rng.uniform(-2, 2),
        "required_snr_db": rng.uniform(-25, 30),
        "noise": rng.choice(["city", "rural", "quiet_rural"]),
        "method": rng.choice(["p533-14", "p533-14-fitted", "p533-14-calibrated"]),
        "long_path": rng.random() < 0.1,
    }
    for end, turn in (("tx", number), ("rx", number // 2)):
        antenna = ANTENNAS[turn % len(ANTENNAS)]
        inputs[f"{end}_antenna"] = folder / antenna if antenna == "whip.11" else antenna
        inputs |= {f"{end}_gain_db": rng.uniform(-3, 3), f"{end}_bearing": rng.uniform(0, 360)}
    return inputs


@pytest.mark.filterwarnings("ignore::gridprop.errors.GridpropWarning")
def test_the_answers_are_those_of_the_cells(backend, tmp_path):
    rng = np.random.default_rng(29)
    # NumPy is slow, and the model of a GPU slower still.
    jobs, step = {"cpu": (21, 8), "numpy": (3, 20), "cuda": (3, 15)}[backend]
    different = answers = reached = 0
    for number in range(jobs):
        inputs = random_inputs(rng, tmp_path, 2 * number if jobs < 7 else number)
        limit = [50, 90, 30, 100, 0, 75, 10, 50][number % 8]
        sign = "<" if number % 5 == 4 and limit else ">" if limit == 0 else ">="
        statistics = {
            "of_each": ["supported_reliability", f"{sign} {limit}"],
            "of_any": ["supported_reliability", BEST, f"{sign} {limit}"],
        }
        grid = gridprop.Grid(step)
        assert len(make_job("hf", grid, inputs, statistics=statistics).questions) == 2
        got = gridprop.cube("hf", grid, statistics=statistics, backend=backend, **inputs).compute()
        cells = gridprop.cube(
            "hf", grid, variables="supported_reliability", backend=backend, **inputs
        )
        cells = cells.supported_reliability.compute()
        compare = {"<": np.less, ">": np.greater, ">=": np.greater_equal}[sign]
        for name, values in (("of_each", cells), ("of_any", cells.max("frequency"))):
            different += int((got[name] != compare(values, limit)).sum())
            answers += values.size
            reached += int((values > max(limit - 1, 0)).sum())
    assert 0.03 < reached / answers < 0.9
    assert different <= 1e-4 * answers
