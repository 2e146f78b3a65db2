"""The rule for measured data holds for any values."""

import warnings

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from gridprop.readers.measurements import Omissions, first_in_table, screened, within


@given(st.lists(st.floats(-20, 20) | st.floats(), min_size=1))
def test_each_value_is_kept_or_counted_once_and_the_first_is_named(values):
    column = pd.Series(values, index=range(2, len(values) + 2))
    kept, breaches = screened({"x": column}, [within("x", -5, 15), within("x", 0, 10)])
    assert list(kept["x"].dropna()) == [each for each in values if 0 <= each <= 10]
    lines = [line for line, each in enumerate(values, 2) if each < 0 or each > 10]
    omissions = Omissions("file")
    omissions.count_impossible(breaches, first_in_table)
    with warnings.catch_warnings(record=True, action="always") as caught:
        omissions.warn()
    assert len(caught) == bool(lines)
    for warning in caught:
        assert f": {len(lines)} impossible" in str(warning.message)
        assert f"line {lines[0]}:" in str(warning.message)


@given(st.lists(st.sampled_from([-99.0, 999.0, 5.0])))
def test_marks_are_never_taken_for_a_wrong_unit(values):
    _, (breach,) = screened({"x": pd.Series(values, dtype=float)}, [within("x", 0, 10)])
    assert not breach.suggests_another_unit(breach.impossible.count())
