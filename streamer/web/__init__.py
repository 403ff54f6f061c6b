"""The explorer and the HTTP API beneath it."""
