"""Errors, by whose fault they are. Each message gives the fact, then the remedy."""


class StreamerError(Exception):
    """The work failed. Base of every error that streamer raises on purpose."""


class InputError(StreamerError):
    """The caller's fault: a bad file, message, config or argument."""


class AccessError(InputError):
    """A broker or store refuses these credentials, or lacks an ACL for them."""


class UnavailableError(StreamerError):
    """A broker or store cannot be reached, or cannot take writes for now."""


class StoreFullError(UnavailableError):
    """The store takes no more until it has room."""


class ConflictError(StreamerError):
    """Another process committed first. Nothing was written, so read again and retry."""


class StaleStoreError(StreamerError):
    """The store has lost writes. Nothing may be published from it until it is rebuilt."""


class DamagedStoreError(StreamerError):
    """A part of the store cannot be read."""

    @classmethod
    def at(cls, part: str) -> "DamagedStoreError":
        return cls(
            f"the store is damaged: {part} cannot be read, as after a disk fault or another "
            "program's write; restore a backup, or fill a new store with `streamer run`, or for a "
            "service with `streamer replay`"
        )
