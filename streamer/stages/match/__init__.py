"""The match stage: changes in, a numbered job with its edges out."""
