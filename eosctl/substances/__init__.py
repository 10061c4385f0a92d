"""What can be asked for by name, and the one interface that all of it has."""
