"""Which researcher a login, a sign-in account or a signed-in entry of the log belongs to.

A login may pass from one person to another, or be linked to a researcher by mistake. So that
somebody once had it does not make all of it theirs.
"""

from collections import defaultdict
from collections.abc import Collection

from coshare.assessment.logins import as_login
from coshare.campaign.core.identities import Identity
from coshare.campaign.core.log import SIGNED_AS, detail_of, entries
from coshare.campaign.personal.mentions import name_key
from coshare.campaign.personal.survey import StoreContents
from coshare.graph_store.office import LogEntry


class Holders:
    """Tells whose a login, an account or an entry is.

    A researcher is given as the smallest id that they have had. None means no researcher, or doubt.
    """

    def __init__(self, survey: StoreContents) -> None:
        self._survey, graph = survey, survey.graph
        self.ever = self._by_login({*survey.records, *survey.rows["grants"]})
        """By login: everybody who has had it, if only by mistake."""
        meant = (it for it in survey.rows["grants"] if it not in survey.mistakes)
        self._meant = self._by_login({*survey.meant_records(), *meant})
        self._now = self._by_login({*graph.researchers.values(), *graph.office.grants})
        self._signed: dict[str, list[LogEntry]] = defaultdict(list)
        for entry in (it for it in entries(graph.office) if it.login):
            self._signed[as_login(entry.login or "")].append(entry)
        self.authors: dict[int, str | None] = {}
        """By the number of each entry whose author was signed in: the researcher who wrote it."""
        for login, signed in self._signed.items():
            self._attribute(login, signed)

    def of_login(self, login: str) -> str | None:
        """The researcher who has a login, or else the only one who had it.

        A former login counts only if it has no role left, and nobody else has written with it.
        """
        if now := self._now.get(login):
            return _only(now)
        holder = _only(self._meant.get(login, ()))
        authors = {self.authors[it.number] for it in self._signed.get(login, ())}
        has_role = any(it.login == login for it in self._survey.graph.office.grants)
        is_open = not authors and self._had_other_role(login)
        return None if has_role or is_open or authors - {holder} else holder

    def of_account(self, identity: Identity) -> str | None:
        """The researcher who last wrote with an account, or else the only holder of its login.

        A login can change hands while its account stays bound.
        """
        for entry in self._signed.get(identity.login, ()):
            if entry.at >= identity.since:
                return self.authors[entry.number]
        is_handed_on = len(self._meant.get(identity.login, ())) > 1
        return None if is_handed_on else self.of_login(identity.login)

    def _attribute(self, login: str, signed: list[LogEntry]) -> None:
        """Find the author of each entry that was signed with a login.

        The log notes the author's id where it was at hand. Otherwise their name must tell.
        """
        holders, now = self._meant.get(login, set()), self._now.get(login, set())
        names = {key: self._names_of(key) for key in self.ever.get(login, ())}
        is_plain = bool(now) or not self._had_other_role(login)
        known: dict[str, set[str]] = defaultdict(set)
        for entry in sorted(signed, key=lambda it: SIGNED_AS not in detail_of(it)):
            is_nameless = as_login(entry.by) == login
            fitting = {key for key, own in names.items() if _fits(name_in(entry), own)}
            if noted := detail_of(entry).get(SIGNED_AS):
                key = min(self._survey.ids_with(noted))
                is_kept = key in now or (key in holders and is_plain)
                is_own = is_nameless or is_kept or key in fitting or entry.researcher_id == noted
                known[entry.by].update(found := {key} if is_own else set())
            elif is_nameless:
                found = holders if is_plain else set()
            else:
                found = fitting or known[entry.by]
            self.authors[entry.number] = _only(found)

    def _names_of(self, key: str) -> set[str]:
        ids = self._survey.ids_with(key)
        return {it.name for it in self._survey.records if it.name and it.id in ids}

    def _had_other_role(self, login: str) -> bool:
        """Whether a login has ever had a role other than a researcher's."""
        return any(it.login == login and not it.researcher_id for it in self._survey.rows["grants"])

    def _by_login(self, rows: Collection[object]) -> dict[str, set[str]]:
        """The holders that these staff records and grants give to each login."""
        found = defaultdict(set)
        for row in rows:
            key = getattr(row, "researcher_id", None) or getattr(row, "id", None)
            if key and (login := getattr(row, "login", None)):
                found[as_login(login)].add(min(self._survey.ids_with(key)))
        return dict(found)


def name_in(entry: LogEntry) -> str:
    """The name of an entry's author, without the login that the service puts after it."""
    return entry.by.removesuffix(f" ({entry.login})") if entry.login else entry.by


def _only(keys: Collection[str]) -> str | None:
    return min(keys) if len(keys) == 1 else None


def _fits(signature: str, names: Collection[str]) -> bool:
    """Whether a provider's name for somebody is one of these, give or take a word.

    >>> _fits("A. Verdi", ["VERDI ADA MARIA"]), _fits("Ada Neri", ["VERDI ADA"])
    (True, False)
    """
    words, *others = ({it for it in name_key(name) if len(it) > 1} for name in (signature, *names))
    return any(words and it and (words <= it or it <= words) for it in others)
