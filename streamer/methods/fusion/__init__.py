"""True values from conflicting sources: golden records, and linkage under uniqueness."""
