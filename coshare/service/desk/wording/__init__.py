"""The campaign's records as sentences in the reader's language.

Start at `Wording`. Each module adds the methods for one kind of record to `Phrases`. They return
plain text, which templates escape.
"""

from coshare.service.desk.wording.grades import GradeWording
from coshare.service.desk.wording.runs import RunWording
from coshare.service.desk.wording.selection import SelectionWording
from coshare.service.desk.wording.uploads import UploadWording


class Wording(SelectionWording, GradeWording, RunWording, UploadWording):
    """Words any record of one campaign in one language. Templates know it as `words`."""
