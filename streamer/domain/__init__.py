"""The nouns: records, changes, events, decisions, config and errors."""
