"""The resolved data set as a file."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from pydantic import BaseModel, Field

from streamer.app import export as exporting
from streamer.web.api.shapes import File
from streamer.web.site import Call


class Download(BaseModel):
    format: Literal["csv", "xlsx"] = "csv"
    rows: Literal["records", "entities"] = Field(
        default="records", description="A row for each record, or for each golden record."
    )


def export(call: Call, ask: Download) -> File:
    """Download what `streamer export` writes, with formulas neutralised."""
    view = call.view
    with TemporaryDirectory(prefix="streamer-") as folder:
        path = Path(folder, f"{ask.rows}.{ask.format}")
        if ask.rows == "records":
            exporting.export(view.store, view.config, path, scorer=view.engine.scorer)
        else:
            exporting.export(view.store, view.config, None, entities=path)
        return File(name=path.name, format=ask.format, content=path.read_bytes())
