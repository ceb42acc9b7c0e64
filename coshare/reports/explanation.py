"""Why one researcher has the value that they have."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from coshare.assessment.whatif import Answer
from coshare.errors import InputError
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Results
from coshare.reports.credit import Credit, Person
from coshare.reports.folder import page_name, write_confidential_page
from coshare.reports.neighbourhood import Paper, around, draw, papers_of
from coshare.reports.options import ReportOptions
from coshare.reports.overview import Overview
from coshare.reports.rendering import Renderer


@dataclass(frozen=True)
class Explanation:
    """It holds no figure of any co-author, so it can be handed to the person whom it is about."""

    run: Overview
    person: Person
    papers: list[Paper]
    edited_since: bool
    """The store's neighbourhood is no longer the run's. The papers are still the run's."""

    @classmethod
    def of(cls, store: Store, results: Results, researcher_id: str) -> Self:
        nearby = store.neighbourhood(researcher_id)
        if researcher_id not in results.researchers:
            raise InputError(
                f"Researcher {researcher_id!r} was added after run {results.run.id}. "
                "Run `coshare compute` first."
                if nearby.researchers
                else f"There is no researcher {researcher_id!r}. Give an id as shapley.csv has it."
            )
        divided = around(results.dataset, researcher_id)
        edited = (nearby.authorships, nearby.publications) != (
            divided.authorships,
            divided.publications,
        )
        run = Overview.of(results)
        person = Credit(results, run.settings.rules).people[researcher_id]
        papers = papers_of(
            researcher_id, divided if edited else nearby, results, run.settings.rules
        )
        return cls(run, person, papers, edited)

    def text(self, options: ReportOptions, answer: Answer | None = None) -> str:
        """The explanation for a terminal."""
        text = Renderer(options).render("explain.txt", **vars(self), answer=answer)
        # An edit made in Cypher can leave a name with a terminal's control characters in it.
        return "".join(
            char for char in text if char == "\n" or char.isprintable() or char == "\xa0"
        )

    def write(self, out: Path, options: ReportOptions, answer: Answer | None = None) -> Path:
        """Write the page to `out` if that ends in .html, or else into that folder."""
        if out.suffix.lower() != ".html":
            out /= "researcher-" + page_name(self.person.researcher.id)
        page = Renderer(options).render(
            "explain.html", **vars(self), answer=answer, picture=draw(self.papers), public=False
        )
        write_confidential_page(out, page)
        return out
