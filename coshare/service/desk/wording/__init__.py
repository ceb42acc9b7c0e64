"""Records as sentences in the reader's language. They are plain text, which templates escape."""

from coshare.service.desk.wording.grades import GradeWording
from coshare.service.desk.wording.runs import RunWording
from coshare.service.desk.wording.selection import SelectionWording
from coshare.service.desk.wording.uploads import UploadWording


class Wording(SelectionWording, GradeWording, RunWording, UploadWording):
    """Words any record of one campaign in one language. Templates know it as `words`."""
