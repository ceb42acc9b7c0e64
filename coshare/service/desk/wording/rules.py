"""A rule set as sentences: in one line, or rule by rule."""

from collections.abc import Iterator

from coshare.assessment.rules import provisional_names
from coshare.assessment.rules.amending import CLASS, Figure, label_of
from coshare.assessment.rules.classes import classes_of, ranks_among_equals
from coshare.assessment.rules.model import AMENDED, Pool, Rules
from coshare.assessment.rules.wording import sharing_sentences
from coshare.messages import worded
from coshare.service.desk.wording.phrases import Phrases


class RulesWording(Phrases):
    def rules(self, rules: Rules) -> str:
        """What a rule set asks for, in one line."""
        plain, pool = self._language.plain, rules.pool
        if pool is None:
            asked = self._text("rules_summary.own", products=plain(rules.products))
        else:
            asked = self._text(
                "rules_summary.per_fte" if pool.per_fte else "rules_summary.per_head",
                products=plain(rules.products),
                minimum=pool.minimum,
                maximum=pool.maximum,
            )
        asked = f"{asked} ({rules.years[0]}–{rules.years[1]})" if rules.years else asked
        return f"{asked}. {self._rule('provisional')}" if rules.provisional else asked

    def rules_name(self, name: str) -> str:
        origin = name.removesuffix(AMENDED)
        known = self._text(f"rules.{origin}", default=origin)
        known = known if origin == name else self._rule("amended", rules=known)
        own = self._campaign.rules
        provisional = own.provisional if name == own.name else origin in provisional_names()
        return self._rule("provisionally", rules=known) if provisional else known

    def rules_in_full(self, rules: Rules) -> dict[str, str]:
        """Everything that a rule set says, under the heading of each subject."""
        products, code = self._language.plain(rules.products), self._language.code
        penalty = "penalty" if rules.missing_penalty else "no_penalty"
        subjects = {
            "standing": [self._rule("provisional")] if rules.provisional else [],
            "years": [self._rule("years", years="–".join(map(str, rules.years)))]
            if rules.years
            else [],
            "owed": self._owed(rules.pool, products)
            if rules.pool
            else [self._rule("own", products=products)],
            "people": self._people(rules.pool) if rules.pool else [],
            "sharing": [worded(it, code) for it in sharing_sentences(rules)],
            "double_weight": [self._rule(f"double_weight.{rules.double_weight}")],
            "scores": [
                *self._scores(rules),
                self._rule(penalty, points=self.points(rules.missing_penalty)),
            ],
        }
        return {self._rule(f"subject.{key}"): " ".join(it) for key, it in subjects.items() if it}

    def figure_label(self, key: str) -> str:
        """What the desk calls one of the rules' figures. A class's score goes by the class."""
        is_class = key.startswith(CLASS)
        return key.removeprefix(CLASS) if is_class else worded(label_of(key), self._language.code)

    def figure(self, value: Figure) -> str:
        """One of the rules' figures, as its field of the form shows it. Empty for none."""
        if isinstance(value, str):
            return self._rule(f"choice.{value}")
        return "" if value is None else f"{value:.12g}".replace(".", self._language.plain(0.5)[1])

    def amendment(self, key: str, old: Figure, new: Figure) -> str:
        """How one of the rules' figures has changed."""
        label = worded(label_of(key), self._language.code)
        was, now = (self.figure(it) or self._rule("assumed") for it in (old, new))
        return self._rule("changed", label=label, old=was, new=now)

    def _owed(self, pool: Pool, products: str) -> list[str]:
        said = [
            self._rule("per_fte" if pool.per_fte else "per_head", products=products),
            self._rule(f"rounding.{pool.rounding}"),
        ]
        if cuts := [f"{name} ({self.points(it)})" for name, it in sorted(pool.reductions.items())]:
            said.append(self._rule("reductions", departments=", ".join(cuts)))
        return said

    def _people(self, pool: Pool) -> list[str]:
        said = [self._rule("each", minimum=pool.minimum, maximum=pool.maximum)]
        for key, most in (("former", pool.former_maximum), ("no_volume", pool.no_volume_maximum)):
            said.append(self._rule(key if most else f"{key}_none", most=most))
        return said

    def _scores(self, rules: Rules) -> Iterator[str]:
        scores = [f"{it[0]} = {self.points(rules.classes[it[0]])}" for it in classes_of(rules)]
        if scores:
            yield self._rule("classes", scores="; ".join(scores))
        if ranks_among_equals(rules):
            yield self._rule("higher_class")
        yield self._rule("numbers")

    def _rule(self, key: str, /, **fields: object) -> str:
        return self._text(f"rule.{key}", **fields)
