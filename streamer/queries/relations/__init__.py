"""Questions about relations: a cluster's, the paths through them, and screening."""
