"""Which reviewer has which pair before them, so that two are not asked the same question."""

import threading
import time
from collections.abc import Callable, Iterable

# Long enough to look something up, and short enough that a closed tab hides a pair only briefly.
HOLD_SECONDS = 300

# The one or two clusters that a pair's records are in.
Question = frozenset[str]


class Holds:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        # Held from `of_others` to `take`, so that two requests cannot both find a pair free.
        self.lock = threading.Lock()
        self._clock = clock
        self._held: dict[str, tuple[float, set[Question]]] = {}

    def of_others(self, reviewer: str) -> set[Question]:
        now = self._clock()
        self._held = {name: hold for name, hold in self._held.items() if hold[0] > now}
        others = (questions for name, (_, questions) in self._held.items() if name != reviewer)
        return set[Question]().union(*others)

    def take(self, reviewer: str, questions: Iterable[Question]) -> None:
        """These replace what the reviewer held before."""
        self._held[reviewer] = self._clock() + HOLD_SECONDS, set(questions)
