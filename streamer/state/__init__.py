"""What a store holds: its interface, its tables and their rows."""
