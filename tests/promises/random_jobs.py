"""Seeded jobs that are made from the products' declarations, and the files of configs/ made small.

Nothing here names a product or a variable, so a new one is covered as soon as it is declared.
"""

import functools
import math
import random
import re
import shutil
import tomllib
import warnings

import numpy as np
import tomli_w
from cases import ROOT

import gridprop
from gridprop.declare.inputs import REQUIRED
from gridprop.declare.kinds import Number
from gridprop.declare.stamps import DATED
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.jobs.steps import COMPARISONS, FOLDS
from gridprop.products import PRODUCTS

CONFIGS = {path.stem: tomllib.loads(path.read_text()) for path in ROOT.glob("configs/*.toml")}
EVERY_INPUT = [(product, each) for product in PRODUCTS.values() for each in product.inputs]
MOST_VALUES = 150_000  # in the table that a job makes
MOST_CELLS = 400_000
TRIES = 100
# An input that is no plain number, and offers no choices, takes those of these that it can read.
SPARE_VALUES = [
    *(3, 12, 35, 140),
    *("JO22", "KP20", "GG66", "PM95"),
    *("2019-11", "2031-03", "2026-07-15", ["2025-11", "2026-02"]),
    *(["2025-12-30", "2026-01-02"], ["2020-02-14", "2020-02-16"]),
    [[0, 0], [180, -9]],
    "sunspots.txt",
]
REGIONS = ["Mali", "Peru", "New Zealand", "ciraf:27", "ciraf:28"]


def copy_files_that_jobs_name(folder):
    skipped = shutil.ignore_patterns("*.toml")
    shutil.copytree(ROOT / "configs", folder, ignore=skipped, dirs_exist_ok=True)
    made_up = (  # in SILSO's layout
        f"{year} {month:02} {year + (month - 0.5) / 12:.3f} {20.0 + 3 * (year % 50)} 5.0 900\n"
        for year in range(1990, 2035)
        for month in range(1, 13)
    )
    (folder / "sunspots.txt").write_text("".join(made_up))


def job_of(settings, folder):
    with warnings.catch_warnings(action="ignore"):
        return JobFile.of_text(tomli_w.dumps(settings), folder / "job.toml").job()


def _is_readable(product, declared, value, folder):
    try:
        with warnings.catch_warnings(action="ignore"):
            is_span = declared.name in DATED and isinstance(value, list)
            product.parse(declared.name, value[0] if is_span else value, folder)
    except gridprop.InputError:
        return False
    return True


@functools.cache
def values_for(product, declared_name, folder):
    """Return values that an input of any kind but a plain number can take."""
    declared = product.input_by_name[declared_name]
    typed = [
        job["inputs"][declared.name] for job in CONFIGS.values() if declared.name in job["inputs"]
    ]
    default = [] if declared.default in (None, REQUIRED) else [declared.default]
    candidates = [*declared.kind.choices, *default, *typed * 5, *SPARE_VALUES]
    return [each for each in candidates if _is_readable(product, declared, each, folder)]


def _one_value(rng, product, declared, folder):
    kind = declared.kind
    if not isinstance(kind, Number):
        return rng.choice(values_for(product, declared.name, folder))
    if kind.whole:
        return rng.randint(math.ceil(kind.low), math.floor(kind.high))
    if kind.low > 0 and kind.high > 100 * kind.low:
        return float(f"{math.exp(rng.uniform(math.log(kind.low), math.log(kind.high))):.3g}")
    return round(rng.uniform(kind.low, kind.high), 2)


def can_be_drawn(product, declared, folder):
    return isinstance(declared.kind, Number) or bool(values_for(product, declared.name, folder))


def _value_or_list(rng, product, declared, folder):
    is_list = rng.random() < (0.7 if declared.axis else 0.25) and declared.name not in DATED
    count = rng.randint(2, 6 if declared.axis == "hour" else 3)
    values = [_one_value(rng, product, declared, folder) for _ in range(count)]
    return values if is_list else values[0]


def _grid(rng):
    step = rng.choice([4, 5, 7.5, 10, 20, 45])
    if rng.random() < 0.6:
        return {"step": step}
    south, west = rng.randint(-90, 30), rng.randint(-180, 179)
    east = (west + rng.randint(60, 200) + 180) % 360 - 180  # it may cross the date line
    return {"step": step / 2, "lat": [south, south + rng.randint(30, 60)], "lon": [west, east]}


def _inputs(rng, product, focus, folder):
    """Return some inputs with `focus` among them, and whether a grid must give one place."""
    free = rng.choice(product.places)
    of_grid = {f"{free}lat", f"{free}lon"}
    drawable = [each for each in product.inputs if can_be_drawn(product, each, folder)]
    optional = [each for each in drawable if each.default is not REQUIRED]
    chosen = [each for each in drawable if each.default is REQUIRED and each.name not in of_grid]
    chosen += [each for each in optional if each.name == "date" and rng.random() < 0.4]
    chosen += [*rng.sample(optional, min(rng.randint(0, 3), len(optional))), focus]
    inputs = {}
    for each in chosen:
        inputs = product.overridden(inputs, {each.name: _value_or_list(rng, product, each, folder)})
    if "day" in inputs:
        inputs.pop("day" if focus.name in ("date", "month") else "date", None)
    if inputs.keys() & DATED and focus.name != "month":
        inputs.pop("month", None)
        if focus.name != "r12" and rng.random() < 0.8:
            inputs.pop("r12", None)
    if rng.random() < 0.2:
        varied = [product.input_by_name[name] for name in inputs if name != focus.name]
        varied = rng.sample(varied, min(2, len(varied)))
        rows = [
            {each.name: _one_value(rng, product, each, folder) for each in varied} for _ in "abc"
        ]
        inputs = {name: value for name, value in inputs.items() if name not in rows[0]}
        inputs["cases"] = [{"name": name} | row for name, row in zip("aé=", rows, strict=True)]
    return inputs


def _steps(rng, dimensions):
    """Return up to three steps that fold some of these dimensions."""
    left = list(dimensions)
    steps = []
    while left and len(steps) < 3 and (not steps or rng.random() < 0.6):
        word = rng.choice([*FOLDS, "percentile 80"])
        if word == "share" or rng.random() < 0.2:
            steps.append(f"{rng.choice(list(COMPARISONS))} {rng.choice([0, 1, 5, 14, 50])}")
        over = rng.sample(left, 1 if "arg" in word else rng.randint(1, min(2, len(left))))
        if {"lat", "lon"} <= {*left} and "arg" not in word and rng.random() < 0.3:
            over = [*(name for name in over if name not in ("lat", "lon")), "area"]
        by = rng.choice(["", " by month", " by year"]) if {*DATED} & {*over} else ""
        steps.append(f"{word} over {' and '.join(over)}{by}")
        folded = {*over, *(("lat", "lon") if "area" in over else ())}
        left = [name for name in left if name not in folded]
    return steps


def _mend(rng, product, settings, refusal, focus, folder):
    """Change the settings as a refusal advises, and return whether it gave any advice."""
    inputs = settings["inputs"]
    advice = re.sub(r"^At .*?: ", "", refusal)
    named = [word for word in re.findall(r"\w+", advice) if word in product.input_by_name]
    if "or the grid" in advice:
        return bool(settings.pop("grid", None))
    if "not both" in advice:
        rivals = [name for name in named if name in inputs and name != focus.name]
        return bool(rivals) and inputs.pop(rivals[-1]) is not None
    lacking = [product.input_by_name[name] for name in named if name not in inputs]
    lacking = [each for each in lacking if can_be_drawn(product, each, folder)]
    if lacking:
        inputs[lacking[0].name] = _one_value(rng, product, lacking[0], folder)
    return bool(lacking)


def _accepted(rng, product, settings, focus, folder):
    for _ in range(6):
        try:
            return job_of(settings, folder)
        except gridprop.InputError as error:
            if not _mend(rng, product, settings, str(error), focus, folder):
                raise
    return job_of(settings, folder)


def _table_values(job):
    sizes = {name: size for result in job.results.values() for name, size in result.sizes.items()}
    return math.prod(sizes.values()) * len(job.results)


def _in_several_tiles(rng, settings, job):
    return settings | {"tile_points": max(math.prod(job.shape) // rng.randint(2, 5), 1)}


def draw(rng, product, focus, folder, *, swept=False):
    """Return the settings of a job that has the input `focus`, as a list if it is `swept`."""
    names = [variable.name for variable in product.public_variables]
    settings = {
        "product": product.name,
        "variables": rng.sample(names, rng.randint(1, 4)) + list(product.cube_defaults[-1:]),
        "precision": rng.choice(["packed", "packed", "float32"]),
        "compress": rng.random() < 0.8,
        "grid": _grid(rng),
        "inputs": _inputs(rng, product, focus, folder),
    }
    if swept:
        settings["inputs"][focus.name] = [_one_value(rng, product, focus, folder) for _ in "abc"]
    job = _accepted(rng, product, settings, focus, folder)
    if rng.random() < 0.6:
        results = [each for each in job.results.values() if each.dimensions]
        sources = rng.choices(results, k=rng.randint(1, 3)) if results else []
        settings["statistics"] = {
            f"s{number}": [each.name, *_steps(rng, each.dimensions)]
            for number, each in enumerate(sources)
        }
        if "area" in str(settings["statistics"]) and rng.random() < 0.7:
            settings["regions"] = rng.sample(REGIONS, rng.randint(1, 2))
        if rng.random() < 0.6:
            del settings["variables"]
        job = job_of(settings, folder)
    if job.cells > MOST_CELLS or _table_values(job) > MOST_VALUES or job.effort_s > 0.3:
        raise gridprop.InputError("The job is too large for this test.")
    return _in_several_tiles(rng, settings, job)


def random_job(seed, folder):
    """Return the settings of a job that gridprop accepts. Each seed in turn has another input.

    `folder` must hold the files that jobs name. An input that takes a file is drawn only if a job
    of configs/ names such a file.
    """
    drawable = [pair for pair in EVERY_INPUT if can_be_drawn(*pair, folder)]
    random.Random(0).shuffle(drawable)
    product, focus = drawable[seed % len(drawable)]
    rng = random.Random(seed)
    for _ in range(TRIES):
        try:
            return draw(rng, product, focus, folder)
        except gridprop.InputError as error:
            refusal = error
    raise AssertionError(f"No job of {product.name} with {focus.name} was accepted: {refusal}")


def _shortened(name, value):
    if name == "day" and isinstance(value, list):
        return [value[0], str(np.datetime64(value[0]) + np.timedelta64(1, "D"))]
    if name == "date" and isinstance(value, list):
        return [value[0], f"{int(value[0][:4]) + 1}-02"]
    if isinstance(value, dict) and "stop" in value:
        return value | {"stop": value["start"] + 2 * value["step"]}
    is_long = name in ("hour", "month", "frequency_mhz") and isinstance(value, list)
    return [1, 7, 12] if value == "all" else value[::4] if is_long else value


def small_config(name, folder):
    """Return the settings of a file of configs/, with fewer values and on a coarser grid."""
    settings = dict(CONFIGS[name])
    settings["inputs"] = {key: _shortened(key, v) for key, v in settings["inputs"].items()}
    job = job_of(settings, folder)
    while job.cells > MOST_CELLS or _table_values(job) > MOST_VALUES or job.effort_s > 0.3:
        grid = settings.get("grid", {})
        settings["grid"] = grid | {"step": 1.5 * grid.get("step", 1)}
        job = job_of(settings, folder)
    return _in_several_tiles(random.Random(name), settings, job)
