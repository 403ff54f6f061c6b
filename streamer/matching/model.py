"""The model: everything learned from data, frozen so that a score is a pure function."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from streamer.domain.errors import InputError

MODEL_FORMAT = 1


@dataclass(frozen=True)
class Model:
    """Learned weights and keys. An empty model means the field types' defaults."""

    records: int = 0

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data. Equal models give equal data."""
        return {"format": MODEL_FORMAT, "records": self.records}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Model":
        if data.get("format") != MODEL_FORMAT:
            raise InputError(f"the model has format {data.get('format')!r}; upgrade streamer")
        return cls(data["records"])
