import re
from string import Formatter
from typing import get_args

from coshare.assessment.rules import built_in
from coshare.graph_store.selection import BrokenRule
from coshare.ingest.wording import catalogue
from coshare.messages import catalogue as built_in_messages


def fields(language):
    """The placeholders of each message of the desk."""
    return {
        key: {name for _, name, _, _ in Formatter().parse("".join(message)) if name}
        for key, message in built_in_messages(language).items()
        if key.startswith("desk.")
    }


def test_both_languages_have_the_same_messages_with_the_same_fields():
    assert fields("it") == fields("en")


def test_every_rule_set_and_every_broken_rule_has_its_words():
    wanted = [f"desk.rules.{name}" for name in built_in()]
    wanted += [f"desk.broken.{code}" for code in get_args(BrokenRule)]
    assert [key for key in wanted if key not in fields("en")] == []


def test_no_problem_or_note_of_an_upload_sends_its_reader_to_the_terminal():
    never_shown = re.compile("would_delete|names_proposed|names_doubtful")
    sections = {"problems": "remedy", "notes": "import_note", "warnings": "import_note"}
    naming_flags = [
        f"desk.{own}.{code}"
        for section, own in sections.items()
        for code, message in catalogue("en")[section].items()
        if re.search("--[a-z]|`coshare", str(message)) and not never_shown.match(code)
    ]
    assert naming_flags
    assert [key for key in naming_flags if key not in fields("en")] == []
