"""Objectives, batch and incremental algorithms, and cluster ids."""
