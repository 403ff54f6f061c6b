from collections.abc import Mapping

class Packer:
    def pack(self, command: str | bytes, *arguments: str | bytes | float) -> list[bytes]: ...

def stored_and_deleted(
    changes: Mapping[bytes, bytes | None],
) -> tuple[list[bytes], list[bytes]]: ...
