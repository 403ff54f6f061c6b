"""Replay: builds a new space from the topics beside the live one, then switches to it."""
