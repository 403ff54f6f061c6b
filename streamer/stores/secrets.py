"""Secrets, which come from the environment or from files and never from the config."""

import os
from pathlib import Path

from streamer.domain.errors import InputError


def secret(variable: str) -> str | None:
    """The value of `variable`, or the content of the file that `variable_FILE` names."""
    path = os.environ.get(f"{variable}_FILE")
    if path:
        try:
            return Path(path).read_text(encoding="utf-8").rstrip("\r\n")
        except OSError as error:
            raise InputError(
                f"cannot read {path} ({error.strerror}); check {variable}_FILE"
            ) from None
    return os.environ.get(variable) or None
