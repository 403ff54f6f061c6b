"""Where a data set lives. An argument beats a variable, which beats the config."""

import os
from pathlib import Path
from typing import NamedTuple

from streamer.domain.config import Config
from streamer.formats.config_file import read_config, read_setup
from streamer.state.setup import Setup

_DEFAULT_CONFIG = Path("streamer.toml")


class Connection(NamedTuple):
    """What the caller gave. None leaves it to the environment and the config."""

    config_file: str | os.PathLike[str] | None = None
    broker: str | None = None
    store: str | None = None

    def config_path(self) -> Path:
        return Path(self._named_file() or _DEFAULT_CONFIG)

    def config(self) -> Config:
        """With no file named or found, the defaults."""
        config = read_config(self.config_path()) if self.has_config() else Config()
        return config.changed(self.addresses())

    def has_config(self) -> bool:
        return bool(self._named_file()) or _DEFAULT_CONFIG.exists()

    def setup(self) -> Setup:
        """The config, which must exist, and its model."""
        setup = read_setup(self.config_path())
        return Setup(setup.config.changed(self.addresses()), setup.model)

    def addresses(self) -> dict[str, str | None]:
        """For `Config.changed`."""
        return {
            "kafka.broker": self.broker or os.environ.get("STREAMER_BROKER") or None,
            "store.url": self.store or os.environ.get("STREAMER_STORE") or None,
        }

    def _named_file(self) -> str | os.PathLike[str] | None:
        return self.config_file or os.environ.get("STREAMER_CONFIG")
