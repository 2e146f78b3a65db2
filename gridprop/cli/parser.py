"""The commands and their flags. This imports nothing heavy, so `--help` answers at once."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from gridprop.cli.examples import example_of
from gridprop.errors import InputError
from gridprop.readers.files import as_path
from gridprop.version import __version__

SUNSPOT_FACTOR = "0.6"
METHODS = "p533-14-fitted, p533-14-calibrated, p533-14, p533-9 or iturhfprop"
SELECTORS: tuple[str, ...] = ("month", "date", "day", "hour", "frequency", "r12", "f107")
SELECTORS += ("height", "percent", "mode")
# Of the functions that the selectors are handed to.
KEYWORDS = {"cube", "variable", "path", "limits", "levels", "at", "at_least", "projection"}


class _Select(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        namespace.selectors = namespace.selectors | {self.dest: value}


class Parser(argparse.ArgumentParser):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        self._flags: list[str] = []
        super().__init__(*arguments, **options)
        self.formatter_class = argparse.RawDescriptionHelpFormatter
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so -10,0 is a value, not a flag

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """A cube may have any dimension, so a flag that is not known is taken to name one."""
        for word in args if self.get_default("selectors") is not None else ():
            flag = word.partition("=")[0]
            is_new = not any(known.startswith(flag) for known in self._flags)
            if re.fullmatch(r"--[A-Za-z][\w-]*", flag) and is_new:
                self.add_argument(flag, action=_Select, help=argparse.SUPPRESS)
        return super().parse_known_args(args, namespace)

    def add_argument(self, *names: str, **options: Any) -> argparse.Action:
        self._flags += names
        return super().add_argument(*names, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def _path(name: str) -> Path:
    try:
        return as_path(name)
    except InputError as error:  # argparse would put its own words in the place of these
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None


def _add_output(command: argparse.ArgumentParser, description: str, **options: Any) -> None:
    command.add_argument("-o", "--output", type=_path, help=description, **options)
    _add_overwrite(command)


def _add_overwrite(command: argparse.ArgumentParser) -> None:
    command.add_argument("--overwrite", action="store_true", help="replace the output if it exists")


def _add_backend(command: argparse.ArgumentParser) -> None:
    command.add_argument("--backend", default="auto", help="auto (the default), cuda, cpu or numpy")


def _add_selectors(command: argparse.ArgumentParser, variable: str = "VARIABLE") -> None:
    command.add_argument("cube", type=_path, metavar="CUBE.nc")
    command.add_argument("variable", metavar=variable)
    command.set_defaults(selectors={})
    others = "Any other dimension of the cube is chosen likewise, as by --tx-bearing 170."
    command.epilog = f"{others}\n\n{command.epilog}"
    for name in SELECTORS:
        command.add_argument(
            f"--{name}", action=_Select, help=f"which {name}: one, several as A,B, or all"
        )


def selectors(arguments: argparse.Namespace) -> dict[str, Any]:
    if clash := arguments.selectors.keys() & KEYWORDS:
        raise InputError(f"The cube has no {clash.pop()} to choose.")
    return arguments.selectors


def _add_settings(command: argparse.ArgumentParser, description: str) -> None:
    command.add_argument(
        "--set", action="append", default=[], metavar="INPUT=VALUE", help=description
    )


def _add_encoding(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--encoding", help="of the text files that are not Unicode or Western European, as cp1251"
    )


def settings(arguments: argparse.Namespace) -> dict[str, str]:
    if bare := [setting for setting in arguments.set if "=" not in setting]:
        raise InputError(f"--set {bare[0]} must have the form INPUT=VALUE.")
    names = [setting.partition("=")[0] for setting in arguments.set]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"--set has {twice[0]} twice. Give a list, such as {twice[0]}=[1,2].")
    return dict(setting.split("=", 1) for setting in arguments.set)


def _run(command: argparse.ArgumentParser) -> None:
    command.add_argument("job", type=_path, metavar="JOB.toml")
    _add_output(command, "OUT.nc, OUT.zarr or OUT.csv; by default JOB.nc, here")
    _add_settings(command, "an input in place of the job's: a value, or a list such as [1, 2]")
    command.add_argument(
        "--step", metavar="DEGREES", help="the grid's spacing, in place of the job's"
    )
    _add_encoding(command)
    command.add_argument(
        "--sort-by",
        action="append",
        default=[],
        metavar="NAME",
        help="for CSV: greatest first; a second name breaks ties",
    )
    _add_backend(command)
    command.add_argument("--workers", type=int, help="threads; by default one for each core")
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on a dask.distributed cluster")
    command.add_argument("--dry-run", action="store_true", help="check the job and print its size")
    command.add_argument(
        "-q", "--quiet", action="store_true", help="print only warnings and errors"
    )


def _points(command: argparse.ArgumentParser) -> None:
    command.add_argument("product")
    command.add_argument(
        "table", type=_path, metavar="IN.csv", help="or IN.xlsx, or - for standard input"
    )
    _add_output(command, "OUT.csv; by default standard output")
    command.add_argument("--variables", metavar="A,B", help="the results to add, or all")
    command.add_argument("--method", help=f"for hf: {METHODS}")
    _add_settings(
        command, "an input for every row; a list such as [1, 2] gives a row for each value"
    )
    command.add_argument(
        "--keep", default="", metavar="A,B", help="columns that pass through without a warning"
    )
    _add_encoding(command)
    _add_backend(command)


def _plot(command: argparse.ArgumentParser) -> None:
    _add_selectors(command)
    _add_output(command, "MAP.png, .svg or .pdf; MAP.gif animates the hours", required=True)
    command.add_argument("--title", help="in place of the one that says what is shown")
    command.add_argument("--threshold", metavar="X", help="draw a line where the variable is X")
    command.add_argument(
        "--projection",
        default="plate-carree",
        help="plate-carree, or azimuthal about the fixed end",
    )
    command.add_argument(
        "--range", nargs=2, type=float, metavar=("LOW", "HIGH"), help="ends of the colour scale"
    )
    command.add_argument(
        "--at",
        metavar="SITE",
        help="draw one place instead: by hour and frequency, or as a time series",
    )


def _view(command: argparse.ArgumentParser) -> None:
    command.add_argument("source", type=_path, nargs="?", metavar="JOB.toml or CUBE")
    command.add_argument("--port", type=int, help="by default, any that is free")
    command.add_argument("--no-browser", action="store_true", help="only print the address")
    _add_output(command, "PAGE.html: write one file that plays with no server, instead")


def _export(command: argparse.ArgumentParser) -> None:
    _add_selectors(command, "VARIABLE[,VARIABLE]")
    command.add_argument(
        "--levels", metavar="A,B", help="for GeoJSON and KML: where the variable is at least each"
    )
    _add_output(command, "OUT.tif, .geojson, .kml, .csv or .nc", required=True)


def _area(command: argparse.ArgumentParser) -> None:
    _add_selectors(command)
    command.add_argument("--at-least", required=True, metavar="X", help="the threshold")
    command.add_argument(
        "--region",
        required=True,
        action="append",
        help="COUNTRY, ciraf:27,28SW or a GIS file; one or more",
    )
    _add_output(command, "OUT.csv; by default standard output")


def _antenna(command: argparse.ArgumentParser) -> None:
    command.add_argument("spec", metavar="SPEC", help="a name, a designation of BS.705, or a file")
    command.add_argument("--frequency", required=True, metavar="MHZ")
    command.add_argument("--design-frequency", metavar="MHZ", help="by default, the frequency")
    command.add_argument("--slew", metavar="DEG", help="of an array, clockwise")
    command.add_argument("--ground", metavar="NAME|EPS,SIGMA", help="by default, the antenna's own")
    command.add_argument("--height", metavar="M", help="of a dipole or Yagi; by default 10")
    command.add_argument("--floor", metavar="DB", help="below the beam (30), or planning")
    _add_output(command, "OUT.csv or OUT.png; by default standard output")


def _schedule(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "season", type=_path, metavar="SEASON.zip", help="or its folder or schedule"
    )
    command.add_argument("--date", required=True, metavar="YYYY-MM-DD")
    _add_output(command, "OUT.csv; by default standard output")
    for name in ("broadcaster", "site", "id"):
        command.add_argument(f"--{name}", action="append", metavar="A,B", help="report only these")
    command.add_argument("--band", metavar="31m,25m", help="rank their channels for one broadcast")
    for flag, name, description in (
        ("threshold", "threshold_percent", "the reliability at which a point is served (50)"),
        ("snr", "required_snr_db", "the RF signal-to-noise ratio that is needed (34)"),
        ("protection", "protection_db", "the co-channel protection ratio of AM (17)"),
        ("r12", "r12", "the sunspot number; by default from the date"),
        ("noise", "noise", "man-made noise at the test points (rural)"),
    ):
        command.add_argument(f"--{flag}", dest=name, metavar="X", help=description)
    command.add_argument(
        "--skip-bad-rows", action="store_true", default=None, help="name each bad row, and go on"
    )
    _add_settings(command, "any other input of network, such as a protection ratio")
    _add_backend(command)


def _iturhfprop(command: argparse.ArgumentParser) -> None:
    command.add_argument("deck", type=_path, metavar="DECK.in")
    command.add_argument(
        "report",
        type=_path,
        nargs="?",
        metavar="REPORT",
        help="by default a dated name in RptFilePath",
    )
    command.add_argument(
        "-s", dest="silent", action="store_true", help="print only warnings and errors"
    )
    command.add_argument("-c", dest="csv", action="store_true", help="write CSV")
    command.add_argument(
        "-t", dest="bare", action="store_true", help="leave out the header, but for CSV's"
    )
    command.add_argument("-v", action="version", version=f"gridprop {__version__}")
    command.add_argument("--method", default="iturhfprop", help=f"{METHODS} (the default)")
    command.add_argument(
        "--to-job", type=_path, metavar="JOB.toml", help="convert the deck to a job file instead"
    )
    _add_overwrite(command)
    command.set_defaults(replaces_report=False)


def _validate(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "bank",
        choices=["d1", "ionosonde", "tec"],
        help="CCIR data bank D1, the soundings or monthly medians of ionosondes, or IONEX maps",
    )
    command.add_argument("file", type=_path, metavar="FILE")
    command.add_argument(
        "--cross-validate",
        action="store_true",
        help="repeat the fit and the test of p533-14-calibrated",
    )
    command.add_argument(
        "--ionosondes", type=_path, metavar="FILE", help="for d1: monthly medians to correct it by"
    )
    trials = command.add_mutually_exclusive_group()
    trials.add_argument(
        "--leave-out", action="store_true", help="estimate each sounding from the other stations"
    )
    trials.add_argument(
        "--lead", type=int, metavar="HOURS", help="forecast each station from its own soundings"
    )
    command.add_argument(
        "--arcs", type=_path, metavar="CSV", help="for tec: score these slant measurements"
    )
    command.add_argument(
        "--sunspot-factor",
        default=SUNSPOT_FACTOR,
        help="for monthly medians; by default %(default)s",
    )
    _add_output(command, "a picture of the scores; not for d1", metavar="PICTURE")
    command.add_argument("--method", default="p533-14-fitted", help=METHODS)
    _add_backend(command)


def _ducts(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "sounding",
        type=_path,
        metavar="SOUNDING",
        help="a University of Wyoming listing, IGRA2, or CSV",
    )
    _add_output(command, "OUT.csv; by default standard output")
    command.add_argument("--edition", default="14", help="of P.453: 10 or 14 (the default)")
    command.add_argument(
        "--min-strength",
        default="0",
        metavar="M",
        help="leave out ducts weaker than this many M-units",
    )


def _benchmark(command: argparse.ArgumentParser) -> None:
    command.add_argument("--backend", default="auto", help="cuda, cpu or numpy; by default all")
    _add_output(command, "OUT.json: the results too, for a program")


def _info(command: argparse.ArgumentParser) -> None:
    command.add_argument("subject", nargs="?", metavar="PRODUCT or CUBE")


COMMANDS = {
    "run": (_run, "compute a job into a cube; the same command resumes it"),
    "points": (_points, "compute a product for each row of a table"),
    "plot": (_plot, "draw a map, or the chart of one circuit"),
    "view": (_view, "explore a live map in the browser"),
    "export": (_export, "write variables as GeoTIFF, GeoJSON, KML, CSV or NetCDF for CDO"),
    "area": (_area, "give the share of a region where a variable reaches a threshold"),
    "antenna": (_antenna, "print or draw an antenna's pattern"),
    "schedule": (_schedule, "give each broadcast of an HFCC season its coverage and interference"),
    "iturhfprop": (_iturhfprop, "read an ITURHFProp deck and write its report"),
    "validate": (_validate, "score a method against measurements"),
    "ducts": (_ducts, "list the ducts in a sounding"),
    "benchmark": (_benchmark, "check each backend against NumPy, and time it"),
    "info": (_info, "show the backends, a product's inputs and variables, or a cube's job"),
}


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="gridprop",
        description="Global maps and climatologies from the ITU-R propagation methods.",
        epilog=example_of("gridprop"),
    )
    parser.add_argument("--version", action="version", version=f"gridprop {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (add_arguments, summary) in COMMANDS.items():
        add_arguments(
            commands.add_parser(
                name,
                help=summary,
                description=f"{summary[0].upper()}{summary[1:]}.",
                epilog=example_of(name),
            )
        )
    return parser


def build_drop_in_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="gridprop-iturhfprop",
        description="Stand in for ITURHFProp. A report of the same name is replaced.",
        epilog=example_of("gridprop-iturhfprop"),
    )
    _iturhfprop(parser)
    parser.set_defaults(command="iturhfprop", replaces_report=True)
    return parser
