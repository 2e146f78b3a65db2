"""A product over the rows of a table."""

import difflib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridprop.arrays import Array
from gridprop.backends import check_backend_name, choose_backend
from gridprop.errors import GridpropWarning, InputError
from gridprop.products import product_named
from gridprop.products.declaration import Input, Product, Variable
from gridprop.products.kinds import parse_named
from gridprop.readers.text import to_key

ROWS_AT_ONCE = 65536
KEPT_SUFFIX = "_input"


class RowError(InputError):
    """`row` counts from 0 within the batch; `column` is the input's name, if one is to blame."""

    def __init__(self, message: str, row: int, column: str | None = None) -> None:
        super().__init__(message)
        self.row, self.column = row, column


class Column(NamedTuple):
    """Row i has `values[codes[i]]`, or nothing if its code is −1."""

    values: Any
    codes: Array


def _plain_numbers(cells: Any) -> Array | None:
    if isinstance(cells, list):
        try:
            plain = not "".join(cells).encode().translate(None, b"-+.0123456789")
            return np.fromiter(map(float, cells), float, len(cells)) if plain else None
        except (TypeError, ValueError):
            return None
    return cells.astype(float) if cells.dtype.kind in "iuf" else None


@dataclass
class Table:
    """What is asked of every batch of rows."""

    product: Product
    columns: dict[str, int]  # where each input stands in the header
    constants: dict[str, Any]
    variables: list[Variable]
    backend: str
    folder: Path
    _parsed: dict[tuple[str, Any], Any] = field(default_factory=dict)

    @classmethod
    def plan(
        cls,
        product: Product,
        header: Sequence[str],
        constants: Mapping[str, Any],
        *,
        variables: str | Iterable[str] | None,
        backend: str,
        folder: Path = Path(),
    ) -> "Table":
        parsed = {}
        for name, value in constants.items():
            if value is not None:
                declared = product.input_named(name)
                value = parse_named(declared.name, declared.kind, value)
                parsed[declared.name] = value if declared.shared else np.array([value]).T
        columns: dict[str, int] = {}
        for i, name in enumerate(map(to_key, header)):
            if name in columns or name in parsed:
                raise InputError(
                    f"{name} is given twice: as a column, and "
                    f"{'as another' if name in columns else 'for all rows'}."
                )
            if name in product.input_by_name:
                columns[name] = i
        given = [*columns, *parsed]
        _warn_of_near_misses(product, header, given)
        product.require(given)
        chosen = product.choose_variables(
            variables, product.defaults(product.table_defaults, given)
        )
        return cls(product, columns, parsed, chosen, check_backend_name(backend, None), folder)

    @property
    def result_names(self) -> list[str]:
        """A variable along a fixed axis, such as the modes, has a column for each label."""
        names = []
        for variable in self.variables:
            labels = [
                label for axis in variable.axes for label in self.product.fixed_axes.get(axis, ())
            ]
            names += [f"{variable.name}_{label}" for label in labels] or [variable.name]
        return names

    def kept_names(self, header: Sequence[Any]) -> list[Any]:
        """The user's columns, renamed where a result would take the name."""
        results, taken, kept = set(self.result_names), {*self.result_names, *header}, []
        for name in header:
            new = name
            while name in results and new in taken:
                new += KEPT_SUFFIX
            kept.append(new)
        if renamed := [name for name in header if name in results]:
            message = (
                f"Columns with the name of a result are kept with {KEPT_SUFFIX} added: "
                f"{', '.join(renamed)}."
            )
            warnings.warn(message, GridpropWarning, stacklevel=2)
        return kept

    def _parse(self, declared: Input, value: Any) -> Any:
        if not declared.shared:
            return parse_named(declared.name, declared.kind, value, self.folder)
        if (declared.name, value) not in self._parsed:  # it may be a file, which is read once
            self._parsed[declared.name, value] = parse_named(
                declared.name, declared.kind, value, self.folder
            )
        return self._parsed[declared.name, value]

    def _column(self, declared: Input, cells: Any) -> Column:
        numbers = None if declared.shared else _plain_numbers(cells)
        if (
            numbers is not None
            and (values := declared.kind.parse_plain_numbers(numbers)) is not None
        ):
            return Column(values, np.arange(len(values)))
        codes, distinct = pd.factorize(pd.Series(cells, dtype=object))
        parsed, new_codes = [], np.full(len(distinct) + 1, -1)
        for code, value in enumerate(distinct):
            if not isinstance(value, str) or value.strip():
                try:
                    parsed.append(self._parse(declared, value))
                except InputError as error:
                    raise RowError(
                        str(error), int((codes == code).argmax()), declared.name
                    ) from error
                new_codes[code] = len(parsed) - 1
        codes = new_codes[codes]
        if (
            declared.default is not None
            and (codes < 0).any()
            and not self.product.has_stand_in(declared.name, self.columns)
        ):
            raise RowError(
                f"{declared.name} is empty. Give {declared.kind.allowed}.",
                int(codes.argmin()),
                declared.name,
            )
        return Column(parsed if declared.shared else np.array(parsed), codes)

    def _inputs(self, columns: Mapping[str, Column], rows: Array) -> dict[str, Any]:
        """For rows that share every shared input, and leave the same cells empty."""
        given = dict(self.constants)
        for name, (values, codes) in columns.items():
            if codes[rows[0]] >= 0:
                shared = self.product.input_by_name[name].shared
                given[name] = values[codes[rows[0]]] if shared else values[codes[rows]].T
        try:
            inputs = self.product.complete(given)
            self.product.check(inputs, [variable.name for variable in self.variables])
        except InputError as error:
            if len(rows) > 1:  # halve, until the row to blame is found
                for half in np.array_split(rows, 2):
                    self._inputs(columns, half)
            raise RowError(str(error), int(rows[0])) from error
        return inputs

    def compute(self, cells: Sequence[Any], count: int) -> dict[str, Array]:
        """Results for a batch of `count` rows, given by column. All rows are checked first."""
        product = self.product
        columns = {
            name: self._column(product.input_by_name[name], cells[i])
            for name, i in self.columns.items()
        }
        keys = {
            name: c.codes if product.input_by_name[name].shared else c.codes < 0
            for name, c in columns.items()
        }
        groups = (
            pd.DataFrame(keys | {"": np.zeros(count)})
            .groupby([*keys, ""], sort=False)
            .indices.values()
        )
        parts = [
            rows[start : start + ROWS_AT_ONCE]
            for rows in groups
            for start in range(0, len(rows), ROWS_AT_ONCE)
        ]
        work = [(rows, self._inputs(columns, rows)) for rows in parts]
        effort_s = sum(
            len(rows) * product.lane_effort_s(each, self.variables) for rows, each in work
        )
        backends = [
            choose_backend(self.backend, product.numpy_only(inputs), effort_s) for _, inputs in work
        ]

        dtype = np.result_type(np.float32, *(backend.table_dtype for backend in backends))
        table = np.empty((len(self.result_names), count), dtype)
        for (rows, inputs), backend in zip(work, backends, strict=True):
            results = product.compute(
                backend, inputs, self.variables, len(rows), dtype=backend.table_dtype
            )
            table[:, rows] = np.concatenate(
                [values.reshape(-1, len(rows)) for values in results.values()]
            )
        named = dict(zip(self.result_names, table, strict=True))
        for variable in self.variables:
            if variable.labels:
                codes = np.nan_to_num(named[variable.name], nan=-1).astype(int)
                named[variable.name] = np.array([*variable.labels, None], dtype=object)[codes]
        return named


def _warn_of_near_misses(product: Product, header: Sequence[str], given: Sequence[str]) -> None:
    """A misspelt optional column would be passed through, and its default used."""
    unused = [name for name in product.input_by_name if name not in given]
    for name in header:
        if to_key(name) not in product.input_by_name and name not in product.variable_by_name:
            stems = [
                n
                for n in unused
                if n.rpartition("_")[0] == to_key(name)
                and n.endswith(("_kw", "_hz", "_db", "_mhz", "_khz"))
            ]
            for close in stems[:1] or difflib.get_close_matches(
                to_key(name), unused, n=1, cutoff=0.85
            ):
                message = f"The column {name!r} is only passed through. Did you mean {close!r}?"
                warnings.warn(message, GridpropWarning, stacklevel=2)


def points(
    product: str,
    table: Any,
    *,
    variables: str | Iterable[str] | None = None,
    backend: str = "auto",
    **inputs: Any,
) -> pd.DataFrame:
    """The table, a DataFrame or a dict of columns, with a column for each result.

    Inputs are columns, or keywords that hold for every row. Other columns are passed through.
    """
    frame = pd.DataFrame(table)
    plan = Table.plan(
        product_named(product),
        [str(name) for name in frame],
        inputs,
        variables=variables,
        backend=backend,
    )
    cells = [
        frame.iloc[:, i].to_numpy() if i in plan.columns.values() else None
        for i in range(frame.shape[1])
    ]
    try:
        results = plan.compute(cells, len(frame))
    except RowError as error:
        raise InputError(f"Row {frame.index[error.row]}: {error}") from None
    kept = frame.set_axis(plan.kept_names(list(frame.columns)), axis=1)
    return pd.concat([kept, pd.DataFrame(results, index=frame.index)], axis=1)
