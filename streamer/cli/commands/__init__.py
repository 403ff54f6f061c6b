"""One module a command, each with `configure(parser)` and `run(args)`.

The docstring's first line is the summary and its last paragraph the example. Modules here import
heavy code inside `run`, since `--help` loads them all.
"""
