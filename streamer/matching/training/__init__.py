"""Learning a model from unlabelled records."""
