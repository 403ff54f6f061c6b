"""Resolves records at rest, on many cores or machines, with the stream's kernels and its answer.

`plan.py` has the steps in order. Each works on one *part* of the data at a time, and hands blocks
to the next through `exchange.py`. `processes.py` and `spark.py` only say where the parts run.
"""
