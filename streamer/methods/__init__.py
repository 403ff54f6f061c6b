"""The optional methods, a paper each: temporal linkage, uniqueness, fusion and groups."""
