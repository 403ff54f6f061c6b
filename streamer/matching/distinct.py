"""Which sources have no duplicates of their own: as the config says, or else as was learned."""

from streamer.domain.config import Config
from streamer.matching.model import Model

_MOST_NAMED = 8


class DistinctSources:
    """Two records of such a source are rivals: no cluster holds both.

    A source that was only learned to be so has a *bar*: log2 odds above which two of its records
    match after all. So a duplicate that comes to it later is still found.
    """

    def __init__(self, config: Config, model: Model) -> None:
        self._all = config.matching.one_per_source
        self.declared = config.declared_distinct()
        self.bars = {name: bar for name, bar in model.distinct.items() if self.is_open(name)}

    def __contains__(self, source: str) -> bool:
        return self.is_exclusive(source) or source in self.bars

    def is_exclusive(self, source: str) -> bool:
        """Whether two of its records are rivals whatever their odds."""
        return self.declared.get(source, self._all)

    def is_open(self, source: str) -> bool:
        """Whether the config leaves it to be learned."""
        return bool(source) and not self._all and source not in self.declared

    def any_exclusive(self) -> bool:
        return self._all or any(self.declared.values())


def describe_sources(config: Config, model: Model) -> list[str]:
    """What learning concluded, and how to overrule it."""
    learned = sorted(DistinctSources(config, model).bars)
    if not learned:
        return []
    names = ", ".join(learned[:_MOST_NAMED])
    if len(learned) > _MOST_NAMED:
        names += f" and {len(learned) - _MOST_NAMED} more"
    return [
        f"Sources that seem to have no duplicates of their own: {names}. "
        "If one has, set distinct = false under its [inputs.NAME]."
    ]
