"""Field types, blocking keys and pair scores."""
