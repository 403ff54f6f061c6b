"""Questions about what a store holds. None of them changes it."""
