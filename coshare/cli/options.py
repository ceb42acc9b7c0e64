"""Flags that several commands share. One that is left at None lets the configuration decide."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from coshare.errors import InputError

StoreOption = Annotated[
    str | None,
    Option("--store", help="A file, or a bolt:// or neo4j:// URL. Default: coshare.db."),
]
OutOption = Annotated[Path, Option("--out", help="The folder to write to.")]
RunOption = Annotated[
    str | None,
    Option("--run", metavar="RUN", help="A run's name, number or id. Default: the current run."),
]
RulesOption = Annotated[
    str | None,
    Option(
        "--rules",
        help="A built-in rule set or a TOML file. Default: the store's, or for `run` and a new "
        "store, vqr-2011-2014.",
    ),
]
MethodOption = Annotated[
    str | None,
    Option("--method", help="auto (the default), exact, bounds or fpras."),
]
EpsilonOption = Annotated[
    float | None,
    Option("--epsilon", help="Relative error allowed. Default: 0.01."),
]
ToleranceOption = Annotated[
    float | None,
    Option(
        "--tolerance",
        help="An error of so many points is always allowed. Default: 0.001 of the top score.",
    ),
]
DeltaOption = Annotated[
    float | None,
    Option(
        "--delta",
        help="Chance that any confidence interval misses. Default: 0.01.",
    ),
]
SeedOption = Annotated[
    int | None,
    Option("--seed", help="Seed of the sampler. Default: 0."),
]
WorkersOption = Annotated[
    str | None,
    Option(
        "--workers",
        help="Cores to use, or a Dask scheduler as tcp://HOST:PORT. Default: all cores.",
    ),
]
TimeLimitOption = Annotated[
    float | None,
    Option(
        "--time-limit",
        help="Seconds to spend on the widest intervals. Default: a fixed amount of work.",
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
        metavar="INPUT...",
        help="Folders, files or database URLs. Default: warehouse.source in coshare.toml.",
        show_default=False,
    ),
]
ForceOption = Annotated[
    bool, Option("--force", help="Go ahead even if over a tenth of the store is deleted.")
]
YearsOption = Annotated[
    str | None, Option("--years", help="Keep only the publications of a window, as in 2020-2024.")
]
EstimateOption = Annotated[
    bool,
    Option("--estimate-scores", help="Estimate missing scores from citations or journals."),
]
MatchNamesOption = Annotated[
    bool,
    Option("--match-names", help="Also accept the matches by name that are unambiguous."),
]
ByOption = Annotated[str | None, Option("--by", help="The name for the log. Default: your login.")]
NoteOption = Annotated[str | None, Option("--note", help="The reason, for the log.")]
TemplatesOption = Annotated[
    Path | None, Option("--templates", help="A folder of your own templates, styles and wording.")
]


def assignments(arguments: Iterable[str], refusal: str) -> dict[str, str]:
    """Arguments as NAME=VALUE. Another form, or a name's second value, raises the `refusal`."""
    values: dict[str, str] = {}
    for argument in arguments:
        name, sign, value = argument.partition("=")
        if not sign or values.setdefault(name.strip(), value) != value:
            raise InputError.coded(refusal, given=argument)
    return values
