"""What every page may know about a run: counts, settings and caveats, but no person."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Self, get_args

from coshare.assessment.settings import Settings
from coshare.graph_store.results import Method, Results, Step


@dataclass(frozen=True)
class Overview:
    """It leaves out timings and reuse, so that the same results give the same pages."""

    id: str
    date: datetime
    version: str
    fingerprint: str
    settings: Settings
    total: float
    researchers: int
    publications: int
    expected: float
    submitted: int
    methods: Mapping[Method, int]
    """How many values were obtained in each way."""
    steps: tuple[Step, ...]
    accuracy_met: bool
    scores_estimated: bool

    @classmethod
    def of(cls, results: Results) -> Self:
        run, publications = results.run, results.dataset.publications
        methods = Counter(result.method for result in results.researchers.values())
        return cls(
            id=run.id,
            date=run.finished,
            version=run.version,
            fingerprint=run.input_fingerprint,
            settings=Settings.from_record(run.settings),
            total=run.total or 0.0,
            researchers=len(results.researchers),
            publications=len(publications),
            expected=round(math.fsum(group.expected for group in results.departments.values()), 6),
            submitted=len(results.selection),
            methods={method: methods[method] for method in get_args(Method)},
            steps=run.steps,
            accuracy_met=run.accuracy_met,
            scores_estimated=any(item.score_estimated for item in publications.values()),
        )

    @property
    def confidence(self) -> Decimal:
        """The chance, in per cent, that all the confidence intervals hold."""
        return 100 * (1 - Decimal(str(self.settings.delta)))
