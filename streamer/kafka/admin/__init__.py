"""What an operator asks of a service: its health, its ACLs, a check and an erasure."""
