"""Reads claims as numbers, times, dates, lists or text, and pools the spellings of a value."""
