"""A budget's terms, a statement's caveats, and one department's working, for every door to show."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from coshare.assessment.budget.apportionment import Apportionment, PartWorking, Working
from coshare.assessment.budget.model import BUDGET, Budget, Limit, Part, label
from coshare.assessment.budget.statement import Statement
from coshare.messages import Message


class WorkingLine(NamedTuple):
    """One line of a working. Its number follows from the terms, or from the lines above it."""

    what: Message
    number: float | Fraction | None
    """None for a figure that is lacking."""
    unit: Literal["figure", "percent", "money"] = "figure"


class Stage(NamedTuple):
    """The lines of one part of a working, or those from the claim to the amount."""

    title: Message
    lines: list[WorkingLine]


def terms(budget: Budget) -> Iterator[Message]:
    """All that a budget lays down, a sentence at a time."""
    yield Message("budgets.term.sum", sum=budget.sum)
    for title, part in zip(part_titles(budget), budget.parts, strict=True):
        yield Message("budgets.term.part", title=title, formula=_formula(part))
    for name, limit in (("floor", budget.floor), ("cap", budget.cap)):
        if limit:
            yield Message(f"budgets.term.{name}", limit=_limit(limit))
    if previous := budget.previous:
        source = "budget" if previous.startswith(BUDGET) else "indicator"
        yield Message(f"budgets.term.previous_{source}", name=previous.partition(":")[2])
        for name, percent in (("max_fall", budget.max_fall), ("max_rise", budget.max_rise)):
            if percent is not None:
                yield Message(f"budgets.term.{name}_{budget.compare}", percent=percent)
    for figure, number in budget.missing.items():
        yield Message("budgets.term.missing", figure=label(figure), number=number)
    if budget.without:
        yield Message("budgets.term.without", departments=budget.without)


def part_titles(budget: Budget) -> list[Message]:
    """The title of each part, with its share of the sum."""
    whole = sum((part.weight for part in budget.parts), Decimal(0))
    return [
        Message(
            "budgets.part_named" if part.name else "budgets.part",
            number=number,
            name=part.name,
            portion=_portion(part.weight, whole),
        )
        for number, part in enumerate(budget.parts, 1)
    ]


def provenance(statement: Statement) -> Iterator[Message]:
    """Which run the amounts rest on, and whether it still holds."""
    when = "settled" if statement.is_settled else "open"
    run = f"{statement.run_id} ({statement.run_name})" if statement.run_name else statement.run_id
    yield Message(f"budgets.{when}.run", run=run)
    for code in statement.caveats:
        yield Message(f"budgets.{when}.{code}")
    if (settled := statement.budget.settled) and not statement.is_settled:
        yield Message("budgets.open.not_the_settled", run=settled.run)


def legend(statement: Statement) -> Iterator[Message]:
    """What the ranges beside the amounts mean."""
    if statement.lines[0].by_grades:
        yield Message("budgets.legend.grades")
    if statement.lines[0].proven and statement.confidence:
        percent = Decimal(100 * statement.confidence)
        yield Message("budgets.legend.computation", confidence=percent)


def stages(apportionment: Apportionment, working: Working) -> list[Stage]:
    """One department's working, in lines that a calculator can repeat."""
    parts = [
        Stage(title, list(_part_lines(apportionment, at, working.department, working.parts[at])))
        for at, title in enumerate(part_titles(apportionment.budget))
    ]
    return [
        *parts,
        Stage(Message("budgets.step.title"), list(_amount_lines(apportionment, working))),
    ]


def _part_lines(
    apportionment: Apportionment, at: int, name: str, working: PartWorking
) -> Iterator[WorkingLine]:
    """The lines from a department's figures to its money, in the part with the index `at`."""
    budget, points = apportionment.budget, working.points
    part = budget.parts[at]

    def figure_line(code: str, figure: str) -> WorkingLine:
        number = apportionment.values[figure].get(name)
        what = Message(f"budgets.step.{code}", figure=label(figure), portion=_weight(part, figure))
        if name not in apportionment.figures.values[figure] and number is not None:
            what = Message("budgets.step.stand_in", what=what)
        return WorkingLine(what, number)

    for figure in part.by:
        yield figure_line("mixed" if len(part.by) > 1 else "figure", figure)
    if len(part.by) > 1:
        yield WorkingLine(Message("budgets.step.index"), points.mean)
    if part.is_held:
        yield WorkingLine(Message("budgets.step.held", ends=_ends(part)), points.held)
    elif points.held != points.mean:
        yield WorkingLine(Message("budgets.step.not_below_0"), points.held)
    for figure in part.times:
        yield figure_line("times", figure)
    yield WorkingLine(Message("budgets.step.points"), points.points)
    yield WorkingLine(Message("budgets.step.all_points"), apportionment.total_points[at])
    yield WorkingLine(Message("budgets.step.share"), 100 * working.share, "percent")
    yield _money_line("part_money", budget.shares[at] * Fraction(budget.sum))
    yield _money_line("money", working.money)


def _amount_lines(apportionment: Apportionment, working: Working) -> Iterator[WorkingLine]:
    """The lines from a department's claim, through the limits, to its amount."""
    budget, limits, previous = apportionment.budget, working.limits, apportionment.figures.previous
    yield _money_line("claim", working.claim)
    if apportionment.factor != 1:
        if free := apportionment.free_claims:
            left = free * apportionment.factor
            yield _money_line("sum", Fraction(budget.sum))
            yield _money_line("to_held", Fraction(budget.sum) - left)
            yield _money_line("left", left)
            yield _money_line("free_claims", free)
        yield WorkingLine(Message("budgets.step.factor"), apportionment.factor)
        yield _money_line("scaled", working.scaled)
    if limits.reference is not None:
        yield _money_line("previous", Fraction(previous[working.department], 100))
        if budget.compare == "shares":
            yield _money_line("previous_sum", Fraction(sum(previous.values()), 100))
            yield _money_line("reference", Fraction(limits.reference, 100))
    elif budget.previous:
        yield WorkingLine(Message("budgets.step.new"), None, "money")
    for name in ("floor", "max_fall", "cap", "max_rise"):
        if (cents := getattr(limits, name)) is not None:
            term = getattr(budget, name)
            limit = _limit(term) if isinstance(term, Limit) else term
            yield _money_line(name, Fraction(cents, 100), limit=limit)
    if working.held_by:
        yield _money_line(f"by_{working.held_by}", working.limited - working.scaled)
    yield _money_line("rounding", working.rounding)
    yield _money_line("amount", Fraction(working.amount))


def _money_line(code: str, amount: Fraction, **fields: object) -> WorkingLine:
    return WorkingLine(Message(f"budgets.step.{code}", **fields), amount, "money")


def _formula(part: Part) -> str:
    """What a part's points are, in words."""
    said = label(next(iter(part.by)))
    if len(part.by) > 1:
        mixed = [
            Message("budgets.step.mixed", figure=label(it), portion=_weight(part, it))
            for it in part.by
        ]
        said = Message("budgets.formula.mean", figures=mixed)
    if part.is_held:
        said = Message("budgets.formula.held", index=said, ends=_ends(part))
    for figure in part.times:
        said = Message("budgets.formula.times", index=said, figure=label(figure))
    return said


def _ends(part: Part) -> Message:
    kind = "at_least" if part.at_most is None else "between" if part.at_least else "at_most"
    return Message(f"budgets.formula.{kind}", low=part.at_least, high=part.at_most)


def _limit(limit: Limit) -> Message:
    return Message(f"budgets.term.{'share' if limit.percent else 'amount'}", number=limit.number)


def _weight(part: Part, figure: str) -> Message:
    return _portion(part.by.get(figure, Decimal(0)), sum(part.by.values(), Decimal(0)))


def _portion(weight: Decimal, whole: Decimal) -> Message:
    """A weight in per cent, or as a fraction where rounding would lead a calculator astray."""
    if (percent := 100 * weight / whole) == round(percent, 4):
        return Message("budgets.percent", percent=percent)
    return Message("budgets.fraction", weight=weight, whole=whole)
