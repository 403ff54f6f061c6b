"""How entities that are not one are related: they may match, or they share a value."""
