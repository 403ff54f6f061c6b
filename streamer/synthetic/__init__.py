"""Invented, labelled records, for demos, tests and benchmarks."""
