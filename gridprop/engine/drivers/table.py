"""A product over the rows of a table."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridprop.backends import check_backend_name, choose_backend
from gridprop.core.arrays import Array
from gridprop.declare.all_variables import means_all, those_that_pass
from gridprop.declare.columns import (
    defaults_taken,
    input_columns,
    numeric_columns,
    warn_of_unused_columns,
)
from gridprop.declare.inputs import Input, Inputs
from gridprop.declare.kinds import Number, parse_named
from gridprop.declare.product import Product
from gridprop.declare.stamps import DAY, TIME, TimeCellError
from gridprop.declare.tables import SAMPLE_ROWS, FirstCells, Headings, Rules, open_table
from gridprop.declare.variables import Variable
from gridprop.engine.drivers.cells import Column, RowError, plain_numbers
from gridprop.engine.drivers.dates import (
    SOURCE,
    expand_dates,
    inputs_from_dates,
    pass_plain_days,
    warn_of_idle_dates,
)
from gridprop.engine.drivers.table_origin import TableOrigin
from gridprop.engine.drivers.table_sweeps import Sweeps, constants_and_sweeps
from gridprop.errors import InputError, MissingExtraError, did_you_mean, warn
from gridprop.products import pointing_to_other_products, product_named
from gridprop.readers.files import as_path
from gridprop.readers.plain_rows import PlainColumn
from gridprop.readers.stated_encoding import reading_in
from gridprop.readers.text import to_key

ROWS_AT_ONCE = 65536
LIMIT_MB = 4096
KEPT_SUFFIX = "_input"
HOW_TO_KEEP = "Name columns in --keep (keep= in Python) to pass them through quietly."
RULES = Rules(fate_of_others="only passed through")


def _passing(keep: str | Iterable[str], header: Sequence[str]) -> list[str]:
    """Return the headings that `keep` names."""
    keys = {to_key(str(name)) for name in (keep.split(",") if isinstance(keep, str) else keep)}
    if missing := sorted(keys - {"", *map(to_key, header)}):
        hint = did_you_mean(missing[0], header)
        raise InputError(f"The table has no column {missing[0]!r} to keep. {hint}")
    return [name for name in header if to_key(name) in keys]


@dataclass
class Table:
    """The plan for a table: its inputs and results, which hold for every batch of its rows."""

    product: Product
    layout: Headings
    constants: dict[str, Any]  # the inputs for all rows
    sweeps: Sweeps
    variables: list[Variable]
    backend: str
    folder: Path
    has_doubtful_columns: bool
    origin: TableOrigin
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
        first_cells: FirstCells,
        folder: Path = Path(),
        keep: str | Iterable[str] = (),
    ) -> "Table":
        parsed, sweeps = constants_and_sweeps(product, constants)
        variables = list(variables) if isinstance(variables, Iterator) else variables
        named = product.input_by_name.keys() & {*parsed, *map(to_key, header)}
        with pointing_to_other_products():
            asked = None if variables is None else product.choose_variables(variables, (), named)
        passing = _passing(keep, header)
        layout = Headings.of(
            product,
            header,
            first_cells,
            folder,
            RULES,
            constants=parsed,
            variables=[variable.name for variable in asked] if asked else None,
            passing=passing,
        )
        pass_plain_days(layout, parsed, first_cells)
        given = [*layout.columns, *parsed]
        dated = inputs_from_dates(product, given)
        unused = [name for name in layout.unused if name not in passing]
        doubted = warn_of_unused_columns(
            product, unused, given, HOW_TO_KEEP, dated, fate=RULES.fate_of_others
        )
        given += dated
        product.require(given)
        chosen = product.choose_variables(
            variables, product.defaults(product.table_defaults, given), given
        )
        backend = check_backend_name(backend, None)
        table = cls(
            product, layout, parsed, sweeps, chosen, backend, folder, doubted, TableOrigin(product)
        )
        return table._with_what_can_be_made(first_cells) if means_all(variables) else table

    @property
    def columns(self) -> dict[str, int]:
        """Return the position of each input in the header."""
        return self.layout.columns

    def _with_what_can_be_made(self, first_cells: FirstCells) -> "Table":
        """Keep the variables that the first rows can give, since the header is written first."""
        cells = {i: first_cells(i) for i in self.layout.used}
        count = max(map(len, cells.values()), default=1)

        def with_only(names: Sequence[str]) -> "Table":
            return replace(self, variables=[self.product.variable_by_name[n] for n in names])

        names = [variable.name for variable in self.variables]
        return with_only(those_that_pass(names, lambda some: with_only(some)._work(cells, count)))

    @property
    def defaults(self) -> dict[str, object]:
        return defaults_taken(self.product, [*self.columns, *self.constants, *self._dated])

    @property
    def _dated(self) -> list[str]:
        return inputs_from_dates(self.product, [*self.columns, *self.constants])

    @property
    def result_names(self) -> list[str]:
        return self._variable_names + (["r12", SOURCE] if "r12" in self._dated else [])

    @property
    def added_names(self) -> list[str]:
        """Return the headings that follow the user's own: the swept inputs, and the results."""
        return list(dict.fromkeys([*self.sweeps.axes, *self.result_names]))

    @property
    def _variable_names(self) -> list[str]:
        """A variable along a fixed axis, such as the modes, has a column for each label."""
        names = []
        for variable in self.variables:
            fixed = self.product.fixed_axes
            labels = [
                label for axis in variable.axes if axis in fixed for label in fixed[axis].labels
            ]
            names += [f"{variable.name}_{label}" for label in labels] or [variable.name]
        return names

    def kept_names(self, header: Sequence[Any]) -> list[Any]:
        """Return the user's headings, each renamed if a result would take its name."""
        results = set(self.added_names)
        taken = {*results, *header}
        kept = []
        for name in header:
            new = name
            while name in results and new in taken:
                new += KEPT_SUFFIX
            kept.append(new)
        if renamed := [name for name in header if name in results and name not in self.columns]:
            message = (
                f"Columns with the name of a result are kept with {KEPT_SUFFIX} added: "
                f"{', '.join(renamed)}."
            )
            warn(message)
        return kept

    def _parse(self, declared: Input, value: Any) -> Any:
        label = self.layout.label(declared.name)
        if not declared.shared or declared.name == DAY:  # Time stamps are too many to keep.
            return parse_named(label, declared.kind, value, self.folder)
        if (declared.name, value) not in self._parsed:  # It may be a file, which is read once.
            self._parsed[declared.name, value] = parse_named(
                label, declared.kind, value, self.folder
            )
        return self._parsed[declared.name, value]

    def _column(self, declared: Input, cells: Any) -> Column:
        """Parse one input's cells: plain numbers all at once, and each other value once."""
        numbers = None if declared.shared else plain_numbers(cells)
        if (
            numbers is not None
            and (values := declared.kind.parse_plain_numbers(numbers)) is not None
        ):
            return Column(values, np.arange(len(values)))
        if isinstance(cells, PlainColumn):
            is_read = declared.shared and isinstance(declared.kind, Number)
            cells = cells.numbers if is_read and cells.numbers is not None else list(cells)
        is_numeric = isinstance(cells, np.ndarray) and cells.dtype == np.float64
        given = pd.Series(cells, dtype=None if is_numeric else object)
        try:
            codes, distinct = pd.factorize(given)
        except TypeError:  # A place may be a list, which has no hash.
            codes, distinct = pd.factorize(given.map(lambda v: tuple(v) if np.ndim(v) else v))
        parsed = []
        new_codes = np.full(len(distinct) + 1, -1)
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
            not self.layout.rules.empty_cell_takes_default
            and declared.default is not None
            and (codes < 0).any()
            and not self.product.has_stand_in(declared.name, self.columns)
        ):
            raise RowError(
                f"{self.layout.label(declared.name)} is empty. Give {declared.kind.allowed}.",
                int(codes.argmin()),
                declared.name,
            )
        return Column(parsed if declared.shared else np.array(parsed), codes)

    def _inputs(self, columns: Mapping[str, Column], rows: Array) -> Inputs:
        """Return the checked inputs of rows that agree in shared inputs and in empty cells."""
        given = dict(self.constants)
        for name, (values, codes) in columns.items():
            if codes[rows[0]] >= 0:
                shared = self.product.input_by_name[name].shared
                given[name] = values[codes[rows[0]]] if shared else values[codes[rows]].T
        try:
            inputs = self.product.complete(given)
            self.product.warn_of_values(given)
            names = [variable.name for variable in self.variables]
            self.product.check(inputs, names)
            self.product.warn_of_idle(inputs, names, {*self.columns, *self.constants})
            warn_of_idle_dates(self.product, inputs, names, self.columns, self.constants)
        except MissingExtraError:
            raise  # No row is to blame.
        except InputError as error:
            if len(rows) > 1:  # Halving finds the row that is to blame.
                for half in np.array_split(rows, 2):
                    self._inputs(columns, half)
            raise RowError(str(error), int(rows[0])) from error
        return inputs

    def _work(
        self, cells: Sequence[Any] | Mapping[int, Any], count: int
    ) -> tuple[list[tuple[Array, Inputs]], dict[str, Array]]:
        """Return groups of rows with their checked inputs, and the results that dates give."""
        product = self.product
        try:
            columns = {
                name: self._column(self.layout.declared(name), self.layout.cells_of(name, cells))
                for name in self.columns
            }
        except TimeCellError as error:
            raise RowError(str(error), error.row, TIME) from None
        of_dates = (
            expand_dates(product, columns, self.constants, count, self.origin)
            if count
            else dict.fromkeys(self.result_names[len(self._variable_names) :], np.empty(0))
        )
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
        return [(rows, self._inputs(columns, rows)) for rows in parts], of_dates

    def compute(self, cells: Sequence[Any], count: int) -> dict[str, Array]:
        """Return the added columns for a batch of `count` rows, whose cells come by column."""
        if not self.sweeps.axes:
            return self._results(cells, count)
        tables = (
            replace(self, constants={**self.constants, **each}) for each in self.sweeps.combinations
        )
        return self.sweeps.interleaved([table._results(cells, count) for table in tables], count)

    def _results(self, cells: Sequence[Any], count: int) -> dict[str, Array]:
        """Check all the rows, and then compute them with the constants as they are."""
        product = self.product
        work, of_dates = self._work(cells, count)
        for notice in product.measurement_notices(inputs for _, inputs in work):
            warn(notice)
        effort_s = sum(
            len(rows) * product.lane_effort_s(each, self.variables) for rows, each in work
        )
        backends = [
            choose_backend(self.backend, product.numpy_only(inputs), effort_s) for _, inputs in work
        ]

        dtype = np.result_type(np.float32, *(backend.table_dtype for backend in backends))
        table = np.empty((len(self._variable_names), count), dtype)
        named = dict(zip(self._variable_names, table, strict=True))
        labelled = [v for v in self.variables if v.labels or v.labels_from]
        texts = {variable.name: np.full(count, None) for variable in labelled}
        for (rows, inputs), backend in zip(work, backends, strict=True):
            results = product.compute(
                backend, inputs, self.variables, len(rows), dtype=backend.table_dtype
            )
            self.origin.note_inputs(inputs)
            table[:, rows] = np.concatenate(
                [values.reshape(-1, len(rows)) for values in results.values()]
            )
            for variable in labelled:
                labels = np.array([*variable.labelled_by(inputs).labels, None], dtype=object)
                codes = np.nan_to_num(named[variable.name][rows], nan=-1).astype(int)
                texts[variable.name][rows] = labels[codes]
        return named | texts | of_dates


def _frame_of(table: Any, product: Product, encoding: str | None) -> tuple[pd.DataFrame, Path]:
    """Return the table's rows, and the folder that its relative paths start from."""
    if isinstance(table, str | os.PathLike):
        file = open_table(product, as_path(table), LIMIT_MB, encoding=encoding)
        file.numeric = numeric_columns(
            product, file.header, input_columns(product, file.header, (), None)
        )
        rows = dict(file.rows())
        return pd.DataFrame(list(rows.values()), columns=file.header), file.path.parent
    try:
        if hasattr(table, "data_vars"):
            table = (
                (table if table.dims else table.expand_dims("index")).to_dataframe().reset_index()
            )
        elif isinstance(table, Mapping) and not any(map(np.ndim, table.values())):
            table = [table]
        return pd.DataFrame(table), Path()
    except (TypeError, ValueError) as error:
        raise InputError(f"The table is not one of rows and columns: {error}") from None


def points(
    product: str,
    table: Any,
    *,
    variables: str | Iterable[str] | None = None,
    backend: str = "auto",
    keep: str | Iterable[str] = (),
    encoding: str | None = None,
    **inputs: Any,
) -> pd.DataFrame:
    """Return a table with a further column for each result, computed row by row.

    `attrs["defaults"]` of the result has the inputs that took their defaults.

    Args:
        product: Name of the product, such as "hf". `gridprop.info()` lists them.
        table: A DataFrame, a dict of columns, a Dataset or a file. A column that is named as an
            input gives that input for each row. Other columns are passed through, with a warning.
        variables: Names of the variables to add, or "all". Without it, the product's usual ones are
            added.
        backend: Where to compute: "auto", "cuda", "cpu" or "numpy".
        keep: Names of columns to pass through with no warning.
        encoding: Code page of text files that are not Unicode or Western European, as "cp1251".
        **inputs: Inputs that hold for every row. `gridprop.info(product)` lists them with their
            units.

    Example:
        Galactic noise is 52 − 23 log f.

        >>> import gridprop
        >>> table = gridprop.points(
        ...     "noise", {"frequency_mhz": [1, 10]}, lat=50, lon=0, month=1, hour=12,
        ...     variables="noise_galactic"
        ... )
        >>> [round(level) for level in table["noise_galactic"]]
        [52, 29]
    """
    with reading_in(encoding):
        frame, folder = _frame_of(table, product_named(product), encoding)
        plan = Table.plan(
            product_named(product),
            [str(name) for name in frame],
            inputs,
            variables=variables,
            backend=backend,
            first_cells=lambda i: (
                frame.iloc[:SAMPLE_ROWS, i].to_numpy(object, na_value="").tolist()
            ),
            folder=folder,
            keep=keep,
        )
        used = plan.layout.used
        cells = [frame.iloc[:, i].to_numpy() if i in used else None for i in range(frame.shape[1])]
        try:
            results = plan.compute(cells, len(frame))
        except RowError as error:
            raise InputError(f"Row {frame.index[error.row]}: {error}") from None
    if plan.sweeps.axes:
        frame = frame.iloc[np.arange(len(frame)).repeat(len(plan.sweeps))]
    kept = frame.set_axis(plan.kept_names(list(frame.columns)), axis=1)
    joined = pd.concat([kept, pd.DataFrame(results, index=frame.index)], axis=1)
    joined.attrs["defaults"] = plan.defaults
    joined.attrs.update(plan.origin.marks)
    return joined
