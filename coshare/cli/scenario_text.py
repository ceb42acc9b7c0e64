"""A scenario and its comparison in the terminal, with only the rows that move most."""

from collections.abc import Mapping

from coshare.assessment.scenarios.comparison import Difference, ValueEffect
from coshare.assessment.scenarios.model import Scenario
from coshare.campaign.scenarios.trials import Trial
from coshare.cli.printing import MOST_LISTED, language, relay, tell
from coshare.cli.tables import echo_table, headings
from coshare.graph_store.model import Dataset
from coshare.reports.language import Language
from coshare.reports.scenario import ScenarioWording

Differences = Mapping[str, Difference]


def wording_of(trial: Trial, values: ValueEffect | None = None) -> ScenarioWording:
    return ScenarioWording(Language(language()), trial.scenario, trial.effect, values)


def echo_changes(scenario: Scenario, *graphs: Dataset) -> None:
    """Print what a scenario supposes, numbered. The `graphs` give the names of those concerned."""
    tell("scenarios.said.title", name=scenario.name)
    for number, change in enumerate(scenario.changes, 1):
        relay(f"  {number}. {change.sentence(*graphs).worded(language())}")


def echo_comparison(trial: Trial) -> None:
    """Print what a scenario supposes, and what that does to the selection and the committees."""
    effect, say = trial.effect, wording_of(trial)
    echo_changes(trial.scenario, *effect.datasets)
    relay("")
    for line in say.headlines():
        relay(line)
    for columns, rows in (say.outlooks(), say.seatings()):
        if rows:
            echo_table(headings(*columns, of="scenarios"), rows)
    for line in say.reasons():
        relay(line)


def echo_values(trial: Trial, values: ValueEffect) -> None:
    """Print what a scenario does to the Shapley values and the budgets."""
    say = wording_of(trial, values)
    relay("")
    for line in say.caveats():
        relay(line)
    people = {say.person(key): it for key, it in values.researchers.items()}
    _echo_movers(say, "department", say.departments(), values.departments)
    _echo_movers(say, "committee", values.committees, values.committees)
    _echo_movers(say, "person", people, people)
    for title, remarks, (columns, rows) in say.budgets():
        for line in ("", title, *remarks):
            relay(line)
        if rows:
            echo_table(headings(*columns, of="scenarios"), rows)


def _echo_movers(say: ScenarioWording, kind: str, shown: Differences, counted: Differences) -> None:
    """Print the largest clear changes among those `shown`, and a tally of those `counted`."""
    if rows := [[name or "–", *say.values(it)] for name, it in say.movers(shown)[:MOST_LISTED]]:
        echo_table(
            headings(kind, "value_before", "value_after", "change", "interval", of="scenarios"),
            rows,
        )
    elif counted:
        relay("")
    if counted:
        relay(say.tally(kind, counted))
