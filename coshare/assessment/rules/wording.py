"""What rules are called, and who may file a product, as messages that every door shares."""

from collections.abc import Iterator

from coshare.assessment.rules.model import Rules, Sharing
from coshare.messages import Message


def named(rules: Rules) -> str:
    """The name of the rules for a reader, with a caveat if they are provisional."""
    return Message("provisional.named", rules=rules.name) if rules.provisional else rules.name


def sharing_sentences(rules: Rules) -> list[Message]:
    """Sentences on which departments may file one product, and on what of that is only assumed.

    >>> from coshare.assessment.rules import load_rules
    >>> [said.code for said in sharing_sentences(load_rules("ref-2029"))]
    ['about.once_each', 'about.all_departments', 'settings.sharing.moves']
    """
    said = [Message("about.once_each" if rules.sharing else "about.once")]
    if rules.sharing:
        said += _limits(rules.sharing)
    if rules.doubted_above:
        said.append(Message("settings.sharing.assumed"))
    if rules.allows_moves:
        said.append(Message("settings.sharing.moves"))
    return said


def _limits(sharing: Sharing) -> Iterator[Message]:
    if len(sharing.tiers) > 1:
        yield from _tiers(sharing)
        return
    most = sharing.limits[0].departments
    yield (
        Message("about.most_departments", count=most) if most else Message("about.all_departments")
    )
    if sharing.max_authors:
        yield Message("about.most_authors", count=sharing.max_authors)


def _tiers(sharing: Sharing) -> Iterator[Message]:
    below = None
    for tier in sharing.tiers:
        kind = "up_to" if below is None else "between" if tier.max_authors else "above"
        departments = Message("settings.sharing.at_most", count=tier.departments)
        yield Message(
            f"settings.sharing.{kind}", departments=departments, below=below, most=tier.max_authors
        )
        below = tier.max_authors
    fewest = Message("settings.sharing.at_most", count=sharing.most_departments(None))
    yield Message("settings.sharing.unknown", departments=fewest)
