"""The `[warehouse]` table of coshare.toml."""

from pydantic import BaseModel, ConfigDict


class WarehouseConfig(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


Columns = dict[str, str | dict[str, str]]
"""The `[columns]` table of coshare.toml."""
