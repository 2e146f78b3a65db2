"""Finds the statistics that begin with a question which the product can answer by itself.

Whether a variable reaches a threshold can take much less work than the variable's value. A product
says so with a `Decision`. Any other statistic gets cells, and takes all its steps itself.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gridprop.declare.inputs import Inputs
from gridprop.declare.product import Product
from gridprop.declare.variables import Decision, Threshold, Variable
from gridprop.engine.jobs.steps import Compare, Reduce, Step

# Each question is an evaluation of its own, so with more it is quicker to compute the cells once.
MOST_QUESTIONS = 2


class Question(NamedTuple):
    """A question stands for the first steps of a statistic."""

    variable: Variable  # it is 1 where the threshold is reached, and else 0
    steps: int  # how many steps it stands for
    is_inverted: bool  # those steps ask where the threshold is not reached


def _is_decidable(comparison: Compare, decision: Decision) -> bool:
    """Return whether it makes no difference to count a value at the limit as having reached it.

    A value lies exactly on a limit only at the ends of its range, where it is clipped.
    """
    least, greatest = decision.span
    end = greatest if comparison.sign in (">=", "<") else least
    return least < comparison.limit < greatest or comparison.limit == end


def _question(product: Product[Any], decision: Decision, steps: Sequence[Step]) -> Question | None:
    def is_max(number: int) -> bool:
        step = steps[number] if number < len(steps) else None
        return isinstance(step, Reduce) and (step.word, step.over) == ("max", (decision.axis,))

    max_comes_first = is_max(0)
    comparison = steps[int(max_comes_first)] if len(steps) > max_comes_first else None
    if not (isinstance(comparison, Compare) and _is_decidable(comparison, decision)):
        return None
    is_inverted = comparison.sign.startswith("<")
    is_of_any = max_comes_first or (is_max(1) and not is_inverted)
    answer = product.variable_by_name[decision.of_any if is_of_any else decision.of_each]
    threshold = Threshold(answer.name, comparison.limit)
    variable = replace(answer, name=f"{answer.name} {comparison.limit!r}", threshold=threshold)
    return Question(variable, 2 if is_of_any else 1, is_inverted)


def questions_of(
    product: Product[Any],
    results: Mapping[str, tuple[Variable, Sequence[Step]]],
    samples: Iterable[Inputs],
) -> dict[str, Question]:
    """Return a question for each result that has one, or none at all if they would not pay.

    `results` gives the variable that each result starts from, and its steps.
    """
    decision = product.decision
    if decision is None:
        return {}
    questions = {}
    for name, (base, steps) in results.items():
        if base.name == decision.variable and (question := _question(product, decision, steps)):
            questions[name] = question
        elif any(decision.axis in each.axes for each in product.with_ingredients([base])):
            return {}  # its cells are most of the work that a question would save
    distinct = {question.variable.name for question in questions.values()}
    pays = 0 < len(distinct) <= MOST_QUESTIONS and all(map(decision.can_decide, samples))
    return questions if pays else {}
