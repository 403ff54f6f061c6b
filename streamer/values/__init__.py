"""One reader for each kind of value. A reader parses; each caller keeps its own tolerance."""
