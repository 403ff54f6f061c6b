"""Resolution in one process, with no servers."""
