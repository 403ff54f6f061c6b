"""What people say of their records: the file that holds it, its use, and the asking."""
