from collections.abc import Callable, Iterable, Mapping

class Compare:
    def __init__(self, function: Callable[[str, str], int]) -> None: ...
    def __call__(self, left: str, right: str) -> int: ...

def given_names(nicknames: Callable[[], Mapping[str, Iterable[str]]]) -> Compare: ...

surnames: Compare
dates: Compare
years: Compare
postcodes: Compare
coordinates: Compare
phones: Compare
emails: Compare
urls: Compare
identifiers: Compare
numbers: Compare
quantities: Compare
durations: Compare
categories: Compare
codes: Compare
differ: Compare
