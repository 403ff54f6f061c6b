"""Whole jobs in one process, with no servers: learn, resolve files, decide and export."""
