"""The research office's own work, which outlives every delivery of the graph.

Each field of `Office` is a table: a set of records. Both stores keep whatever is declared here.
`preferences`, `matches` and `held` are derived with the graph. The office writes the others.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Literal, Self, get_args, get_type_hints

from coshare.graph_store.answers import Approval, Claim, Ranking
from coshare.graph_store.columns import Input
from coshare.graph_store.matches import HeldPublication, Match, MatchVerdict
from coshare.graph_store.sharing import Link
from coshare.graph_store.users import Grant


@dataclass(frozen=True, slots=True)
class Preference:
    """How much a researcher wants one of their publications filed. 1 is the first choice."""

    researcher_id: Annotated[str, Input()]
    publication_id: Annotated[str, Input()]
    preference: Annotated[int, Input("priority, preferenza, priorità", most=1_000_000)]


@dataclass(frozen=True, slots=True)
class Decision:
    """The office's ruling on a whole product, or with a researcher on that authorship."""

    publication_id: Annotated[str, Input()]
    decision: Annotated[
        Literal["pin", "exclude", "ineligible", "eligible", "move"], Input("decisione")
    ]
    researcher_id: Annotated[str | None, Input()] = None
    note: Annotated[str | None, Input("notes, reason, nota, motivo")] = None
    made_on: str | None = None
    """The id that the office named, while that record is merged into `publication_id`."""
    department: Annotated[str | None, Input()] = None
    """The department to which a move takes the product. Only a move has one, and no researcher."""

    @property
    def steers(self) -> bool:
        """Whether it bears only on what is filed, and so on no Shapley value."""
        return self.decision in ("pin", "exclude", "move")


@dataclass(frozen=True, slots=True)
class Filed:
    """A product that was, or will be, really submitted."""

    publication_id: Annotated[str, Input()]
    researcher_id: Annotated[str, Input()]
    weight: Annotated[int | None, Input("peso", most=2)] = None
    """The slots that it fills: 2 for both halves of a double-weighted product."""
    made_on: str | None = None
    """The id that the office named, while that record is merged into `publication_id`."""


@dataclass(frozen=True, slots=True)
class Mean:
    """The national mean score of a product, in a sector or else in an area."""

    mean: Annotated[float, Input("national mean, media, media nazionale", most=1_000_000)]
    sector: Annotated[str | None, Input()] = None
    area: Annotated[str | None, Input()] = None


@dataclass(frozen=True, slots=True)
class Grade:
    """The office's own score for a product, which stands over any that is delivered."""

    publication_id: str
    score: float
    merit_class: str | None = None
    made_on: str | None = None
    """The id that the office named, while that record is merged into `publication_id`."""


@dataclass(frozen=True, slots=True)
class Review:
    """One reader's guess at a product's grade: a class, a finer mark or a number."""

    publication_id: str
    grade: str
    reviewer: str | None = None
    number: int | None = None
    """Tells apart the reviews of one product that name no reviewer, from 1."""
    made_on: str | None = None
    """The id that the office named, while that record is merged into `publication_id`."""


@dataclass(frozen=True, slots=True)
class Chances:
    """The office's own probabilities for the classes of one product."""

    publication_id: str
    chances: str
    """JSON, as `Publication.chances`."""
    made_on: str | None = None
    """The id that the office named, while that record is merged into `publication_id`."""


@dataclass(frozen=True, slots=True)
class Assumption:
    """Something that the office states about how far its guesses can be trusted.

    `hit_rate` is how often one guess names the class that is awarded. A `chance` is how often a
    `guess` is followed by the award of a `grade`, and stands over the hit rate. `correlation` is
    that between the errors of the guesses within one department.
    """

    assumption: Literal["hit_rate", "chance", "correlation"]
    value: float
    guess: str | None = None
    grade: str | None = None


@dataclass(frozen=True, slots=True)
class Journal:
    """Where a journal stands among those of an area, or of every area, from 0 to 100."""

    issn: str
    percentile: float
    area: str | None = None


@dataclass(frozen=True, slots=True)
class Indicator:
    """A figure from outside coshare about a department or a person, such as an h-index."""

    indicator: str
    value: float
    department: str | None = None
    researcher_id: str | None = None


@dataclass(frozen=True, slots=True)
class Coordinator:
    """Who leads a PhD committee. It counts only while they sit on it."""

    committee: str
    researcher_id: str


EXISTS = "exists"
"""The column of a correction that adds a record or an authorship, or takes an authorship away."""


@dataclass(frozen=True, slots=True)
class Correction:
    """The office's own value for one column, which stands over any that is delivered.

    It is about a researcher, about a publication, or with both ids about an authorship.
    """

    column: str
    value: str
    """The value, as JSON."""
    researcher_id: str | None = None
    publication_id: str | None = None


@dataclass(frozen=True, slots=True)
class LogEntry:
    """One write to the graph or to the office's tables, or a request for a run."""

    number: int
    at: str
    """When it was made, in ISO 8601 and UTC."""
    by: str
    action: str
    publication_id: str | None = None
    researcher_id: str | None = None
    note: str | None = None
    detail: str | None = None
    """JSON: what it takes to describe the action, and to undo it."""
    undoes: int | None = None
    bulk: str | None = None
    """The rows that are too many for `detail`, compressed. Only a whole snapshot has them."""
    login: str | None = None
    """The author's login, if the institution has verified it. Else nothing vouches for `by`."""


@dataclass(frozen=True, slots=True)
class Setting:
    """Something that the store remembers, such as its rules."""

    key: str
    value: str


SHOWN_RUN = "shown_run"
"""The setting that names the run which the public sees. That run never expires."""
SKIP_UNSCORED = "skip_unscored"
"""The setting that leaves out the publications which others put into Neo4j without a score."""
RULES = "rules"
"""The setting that holds the rules of the assessment."""
CLASS_PERCENTILES = "class_percentiles"
"""The setting that holds the cuts for estimated scores, as JSON: null for those of the rules."""
ESTIMATING = "estimating"
"""The setting that marks a store into which something was imported with scores to be estimated."""
COLUMN_MAPPING = "columns:"
"""The prefix of the settings that hold, as JSON, what the headers of one layout of table mean."""
COMMITTEE_REQUIREMENTS = "committee_requirements"
"""The setting that holds, as JSON, what the office requires of a PhD committee."""
DEMO = "demo"
"""The setting that marks a store into which the desk has loaded the made-up university."""
LAST_ERASURE = "last_erasure"
"""The setting that holds the log's number of the last erasure. It ends every copy made before."""
STAND_IN = "erased-"
"""The prefix of the id that takes an erased person's place."""

_DECIDES_RESULTS = {"decides_results": True}
"""The mark of the tables that a run depends on, and that its fingerprint covers."""


@dataclass(frozen=True)
class Office:
    """All the office's tables, each a set of rows."""

    preferences: frozenset[Preference] = field(default=frozenset(), metadata=_DECIDES_RESULTS)
    decisions: frozenset[Decision] = field(default=frozenset(), metadata=_DECIDES_RESULTS)
    filed: frozenset[Filed] = field(default=frozenset(), metadata=_DECIDES_RESULTS)
    means: frozenset[Mean] = field(default=frozenset(), metadata=_DECIDES_RESULTS)
    grades: frozenset[Grade] = frozenset()
    matches: frozenset[Match] = frozenset()
    held: frozenset[HeldPublication] = frozenset()
    log: frozenset[LogEntry] = frozenset()
    links: frozenset[Link] = frozenset()
    settings: frozenset[Setting] = frozenset()
    verdicts: frozenset[MatchVerdict] = frozenset()
    corrections: frozenset[Correction] = frozenset()
    reviews: frozenset[Review] = frozenset()
    """No run keeps the reviews, so nothing that is made from a run can name a reviewer."""
    chances: frozenset[Chances] = frozenset()
    assumptions: frozenset[Assumption] = field(default=frozenset(), metadata=_DECIDES_RESULTS)
    journals: frozenset[Journal] = frozenset()
    indicators: frozenset[Indicator] = frozenset()
    coordinators: frozenset[Coordinator] = frozenset()
    grants: frozenset[Grant] = frozenset()
    rankings: frozenset[Ranking] = field(default=frozenset(), metadata=_DECIDES_RESULTS)
    claims: frozenset[Claim] = frozenset()
    approvals: frozenset[Approval] = field(default=frozenset(), metadata=_DECIDES_RESULTS)

    def setting(self, key: str) -> str | None:
        return next((row.value for row in self.settings if row.key == key), None)

    def with_setting(self, key: str, value: str | None) -> Self:
        """These tables with one setting changed. None forgets it."""
        others = frozenset(row for row in self.settings if row.key != key)
        return replace(self, settings=others if value is None else others | {Setting(key, value)})

    def refreshed(self, part: Self) -> Self:
        """These whole tables, brought up to date from those of a newer part of the graph.

        The small tables are the part's, and the log gains its new entries. The large tables, which
        a part does not have in full, stay as they are.
        """
        known = {entry.number for entry in self.log}
        log = self.log | {entry for entry in part.log if entry.number not in known}
        return replace(
            part, log=log, **{it: getattr(self, it) for it in (*BY_PRODUCT, *ONLY_WHOLE)}
        )

    def for_run(self) -> Self:
        """Only the tables that a run depends on, and keeps with its results."""
        return type(self)(**{f.name: getattr(self, f.name) for f in fields(self) if f.metadata})


TABLES: dict[str, type] = {name: get_args(hint)[0] for name, hint in get_type_hints(Office).items()}
"""The record type of each table."""
BY_PRODUCT = ("reviews", "chances")
"""The large tables of which a part of the graph has only the rows of its own products."""
ONLY_WHOLE = ("journals",)
"""The large tables that no part of the graph has."""
