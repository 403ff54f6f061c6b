"""How entities that are not one are related: they may match, or they share a value.

Relations follow from the current records, clusters, decisions and model, and are not stored.
"""
