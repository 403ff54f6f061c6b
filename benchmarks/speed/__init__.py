"""The parts of `python -m benchmarks`, each a `run(bench, report)`, and what they share."""
