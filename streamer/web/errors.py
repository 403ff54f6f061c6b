"""Errors that have an HTTP status of their own."""

from streamer.domain.errors import InputError


class RefusedError(InputError):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class RetiredError(InputError):
    """The id in the path is retired, and `successor` should be asked for instead."""

    def __init__(self, successor: str) -> None:
        super().__init__(f"the id is retired; its successor is {successor}")
        self.successor = successor
