"""The `[report]` table of coshare.toml."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

LanguageCode = Literal["en", "it"]


class ReportOptions(BaseModel):
    """How a report is written: its language, its audience and its templates."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    lang: LanguageCode = "en"
    templates: Path | None = None
    public: bool = False
    min_group: int = Field(default=5, ge=1)
    """The fewest people whose sum a public report may reveal."""
    institution: str | None = None
    """The name that heads every page."""
    currency: str | None = None
    """A budget's currency, as a code such as EUR or a sign. Default: that of the rules' country."""
