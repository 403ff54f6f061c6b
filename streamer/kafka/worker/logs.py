"""Logs as JSON lines. They name topics, offsets and counts, and never field values or secrets."""

import json
import logging
import sys
import traceback
from datetime import UTC, datetime
from pathlib import Path

log = logging.getLogger("streamer")


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "thread": record.threadName,
            "message": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info and record.exc_info[0]:
            # An exception's text may quote a record, so only its type and place are given.
            frames = traceback.extract_tb(record.exc_info[2])
            line["error"] = record.exc_info[0].__name__
            line["at"] = [f"{Path(f.filename).name}:{f.lineno} {f.name}" for f in frames]
        return json.dumps(line, default=str)


def start_logging() -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonLines())
    # Faust and aiokafka report each retry; the stages say once what is wrong.
    logging.basicConfig(level=logging.CRITICAL, handlers=[handler], force=True)
    log.setLevel(logging.INFO)


def facts(**values: object) -> dict[str, object]:
    """For a log call's `extra`."""
    return {"facts": values}
