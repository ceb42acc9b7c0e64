"""The `[report]` table of coshare.toml."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class ReportOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    lang: Literal["en", "it"] = "en"
    templates: Path | None = None
    public: bool = False
    min_group: int = Field(default=5, ge=1)
