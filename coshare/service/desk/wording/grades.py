"""A product's grade, a forecast and the assumptions behind them, as sentences and figures."""

from typing import Literal

from coshare.assessment.figures.precision import decimals
from coshare.assessment.grades.chances import is_guess
from coshare.assessment.grades.scale import NOT_YET_GRADED
from coshare.graph_store.model import Publication
from coshare.graph_store.selection import Forecast, ReviewGain
from coshare.service.desk.wording.phrases import Phrases


class GradeWording(Phrases):
    def grade(self, product: Publication) -> str:
        """The class that decides a product's score, or else that score."""
        if product.awarded:
            return self._campaign.grades.class_name(product.awarded)
        return (not is_guess(product) and product.merit_class) or self.score(product)

    def own_grade(self, product: Publication) -> str:
        """The grade that the office itself has given a product."""
        own = self._campaign.grades.own[product.id]
        if own.merit_class == NOT_YET_GRADED:
            return self._text("grade.short.none")
        return own.merit_class or self.points(own.score)

    def source(self, product: Publication) -> str | None:
        """What a score rests on, in the few words that fit under it in a list."""
        if product.awarded:
            return self._text("grade.short.awarded", grade=self.grade(product))
        return self._guess("short", product) if is_guess(product) else product.merit_class

    def standing_of(self, product: Publication) -> str:
        """A product's score, and whether it is awarded, a guess or taken as given."""
        points = self.score(product)
        if product.awarded:
            return self._text("grade.awarded", grade=self.grade(product), points=points)
        if is_guess(product):
            return self._text(
                "grade.guess", points=points, std=self.roughly(product.grade_std or 0)
            )
        if product.unscored:
            return self._text("product.unscored")
        kind = "regraded" if product.id in self._campaign.grades.own else "delivered"
        kind = "estimated" if product.score_estimated else kind
        said = self._text(f"product.{kind}", points=self.points(product.score))
        return f"{said} {self._text('grade.given')}"

    def basis(self, product: Publication) -> str:
        """What the chances of a guess rest on."""
        grades, said = self._campaign.grades, self._guess("rests_on", product)
        if product.grade_source == "grade" and product.id in grades.own:
            said = self._text("grade.rests_on.own", grade=self.own_grade(product))
        return f"{said} {self.trust()}" if grades.is_doubted(product) else said

    def gain(self, gain: ReviewGain | None) -> str:
        """The sentence on what a review of a product would gain."""
        if self._campaign.selection.is_past_reviewing:
            return self._text("review_next.too_late")
        if gain is None:
            return self._text("grade.no_gain")
        figures = {"gain": self.roughly(gain.gain), "threshold": self.roughly(gain.threshold)}
        return self._text("grade.gain", **figures)

    def trust(self) -> str:
        """How far one guess is trusted, and whose figure that is."""
        grades = self._campaign.grades
        origins = {row.origin for row in grades.table if row.guess in grades.classes}
        kind = "table" if origins == {"stated"} else min(origins - {"stated"}, default="assumed")
        rate = self._language.chance(grades.reliability.hit_rate)
        said = self._text(f"assumptions.trust.{kind}", rate=rate)
        is_mixed = "stated" in origins and len(origins) > 1
        return f"{said} {self._text('assumptions.trust.but_rows')}" if is_mixed else said

    def correlation(self) -> str:
        """The sentence on whether the errors of the guesses go together."""
        correlation = self._campaign.grades.reliability.correlation
        code = "assumptions.correlated" if correlation else "assumptions.independent"
        return self._text(code, correlation=self._language.plain(correlation))

    def slots_by_certainty(self, forecast: Forecast) -> str:
        """The sentence on how many of a forecast's slots are guessed, given, awarded and empty."""
        counts = {name: getattr(forecast, name) for name in ("guessed", "given", "awarded")}
        counts["empty"] = forecast.slots - sum(counts.values())
        parts = (self._text(f"forecast.part.{it}", count=n) for it, n in counts.items() if n)
        return self._text("forecast.slots", count=forecast.slots, parts=", ".join(parts))

    def kind(self, forecast: Forecast) -> Literal["expected", "awarded", "given"]:
        """Whether a forecast's score is expected, taken as given, or awarded for every product."""
        if forecast.guessed:
            return "expected"
        return "awarded" if forecast.awarded and not forecast.given else "given"

    def total(self, forecast: Forecast) -> str:
        """A forecast's score."""
        return self.expected(forecast.expected, forecast.std, bool(forecast.guessed))

    def range(self, forecast: Forecast) -> str:
        """A forecast's 90% range."""
        return self._language.interval(forecast.lower, forecast.upper, decimals(forecast.std))

    def average(self, forecast: Forecast) -> str:
        """A forecast's points per slot."""
        return self._language.about(forecast.average or 0, forecast.std / forecast.slots)

    def _guess(self, group: str, product: Publication) -> str:
        """The message of `desk.grade.GROUP` for the source of a product's guess."""
        source: str = product.grade_source or "chances"
        source = "marked" if source == "grade" and product.merit_class else source
        count = len(self._campaign.grades.reviews.get(product.id, ()))
        return self._text(f"grade.{group}.{source}", grade=product.merit_class, count=count)
