"""Flags that several commands share, and the helpers that declare and parse flags.

A flag that is left at None lets the configuration decide.
"""

from collections.abc import Callable, Iterable
from enum import StrEnum
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from coshare.errors import InputError


class WholeList(StrEnum):
    """The lists that `--whole` can declare complete."""

    RESEARCHERS = "researchers"
    PUBLICATIONS = "publications"
    COMMITTEES = "committees"
    FILED = "filed"
    DECISIONS = "decisions"
    MEANS = "means"
    REVIEWS = "reviews"
    CHANCES = "chances"
    ASSUMPTIONS = "assumptions"
    JOURNALS = "journals"
    INDICATORS = "indicators"


def flag(name: str, metavar: str, purpose: str) -> Any:
    """A flag that takes one value, which the help calls `metavar`."""
    return Option(name, metavar=metavar, help=purpose)


def repeated(name: str, metavar: str, purpose: str) -> Any:
    """A flag that takes a value, and may be given several times."""
    return flag(name, metavar, f"{purpose} May be repeated.")


WorkersOption = Annotated[
    str | None,
    flag("--workers", "N", "Cores to use, or a Dask scheduler as tcp://HOST:PORT. Default: all."),
]
StoreOption = Annotated[
    str | None,
    flag(
        "--store", "STORE", "The store: a file, or a bolt:// or neo4j:// URL. Default: coshare.db."
    ),
]
OutOption = Annotated[Path, flag("--out", "FOLDER", "The folder to write to.")]
RunOption = Annotated[
    str | None,
    flag("--run", "RUN", "A run's name, number or id. Default: the current run."),
]
RulesOption = Annotated[
    str | None,
    flag(
        "--rules",
        "RULES",
        "A built-in rule set, such as vqr-2020-2024 or ref-2029, or a TOML file. "
        "Default: the store's, or for `run` and a new store, vqr-2011-2014.",
    ),
]
FiledOnlyOption = Annotated[
    bool | None,
    Option(
        "--filed-only/--no-filed-only",
        help="Divide the products of the filed list alone, so that the values add up to its score.",
    ),
]
PublicationArgument = Annotated[str, Argument(metavar="PUBLICATION", help="The publication's id.")]
InputsArgument = Annotated[
    list[str] | None,
    Argument(
        metavar="INPUT",
        help="Folders, files or database URLs. Default: warehouse.source in coshare.toml.",
    ),
]
ForceOption = Annotated[
    bool,
    Option(
        "--force",
        help="Go ahead even if over a tenth of the researchers or publications are deleted.",
    ),
]
YearsOption = Annotated[
    str | None,
    flag("--years", "YEARS", "Keep only the publications of these years, as in 2020-2024."),
]
EstimateOption = Annotated[
    bool,
    Option("--estimate-scores", help="Estimate missing scores from citations or journals."),
]
MatchNamesOption = Annotated[
    bool,
    Option(
        "--match-names",
        help="Also accept the matches of authors to staff by name that are unambiguous.",
    ),
]
ByOption = Annotated[
    str | None, flag("--by", "NAME", "Who makes the change, for the log. Default: your login.")
]
NoteOption = Annotated[str | None, flag("--note", "TEXT", "Why it is made, for the log.")]
TemplatesOption = Annotated[
    Path | None,
    flag(
        "--templates", "FOLDER", "Your own templates, styles and wording, over the built-in ones."
    ),
]


ACCURACY_FLAGS: dict[str, Any] = {
    "method": Annotated[
        str | None, flag("--method", "NAME", "auto (the default), exact, bounds or fpras.")
    ],
    "epsilon": Annotated[
        float | None, flag("--epsilon", "X", "The relative error allowed. Default: 0.01.")
    ],
    "tolerance": Annotated[
        float | None,
        flag(
            "--tolerance",
            "POINTS",
            "An error of so many points is always allowed. Default: 0.001 of the top score.",
        ),
    ],
    "delta": Annotated[
        float | None,
        flag("--delta", "P", "The chance that any confidence interval misses. Default: 0.01."),
    ],
    "seed": Annotated[int | None, flag("--seed", "N", "The sampler's seed. Default: 0.")],
    "workers": WorkersOption,
    "time_limit": Annotated[
        float | None,
        flag(
            "--time-limit",
            "SECONDS",
            "Time for the widest intervals. Default: a fixed amount of work.",
        ),
    ],
}
"""How a run is computed, by the key of the configuration that each flag overrides."""


def with_accuracy_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the `ACCURACY_FLAGS`, whose values reach it as its `**accuracy`.

    Typer makes a command's flags from its signature, and has no way to share a group of them.
    """
    *own, _ = signature(command).parameters.values()
    shared = (
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in ACCURACY_FLAGS.items()
    )
    vars(command)["__signature__"] = Signature([*own, *shared])
    return command


def assignments(arguments: Iterable[str], refusal: str) -> dict[str, str]:
    """Parse NAME=VALUE arguments into a dict.

    Another form, or a second value for a name, raises the error whose code is `refusal`.
    """
    values: dict[str, str] = {}
    for argument in arguments:
        name, sign, value = argument.partition("=")
        if not sign or values.setdefault(name.strip(), value) != value:
            raise InputError.coded(refusal, given=argument)
    return values
