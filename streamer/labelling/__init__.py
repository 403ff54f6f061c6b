"""Corrects a model from the answers that people give, and chooses what to ask them."""
