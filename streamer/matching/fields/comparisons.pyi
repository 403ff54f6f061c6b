from collections.abc import Callable

class Compare:
    def __init__(self, function: Callable[[str, str], int]) -> None: ...
    def __call__(self, left: str, right: str) -> int: ...

dates: Compare
years: Compare
postcodes: Compare
coordinates: Compare
phones: Compare
emails: Compare
urls: Compare
identifiers: Compare
house_numbers: Compare
numbers: Compare
quantities: Compare
durations: Compare
categories: Compare
codes: Compare
differ: Compare
