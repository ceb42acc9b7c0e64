"""The `[service]` table of coshare.toml."""

from pydantic import BaseModel, ConfigDict


class ServiceConfig(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)
