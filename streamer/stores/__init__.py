"""Redis, SQLite, memory and overlay stores behind one interface."""
