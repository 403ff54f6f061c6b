"""Temporal linkage: following an entity as its values change over the years."""
