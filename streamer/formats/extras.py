"""Imports from the optional extras."""

from importlib import import_module
from typing import Any

from streamer.domain.errors import InputError, StreamerError


def require(module: str, extra: str, error: type[StreamerError] = InputError) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise error(f'this needs the {extra} extra; run pip install ".[{extra}]"') from None
