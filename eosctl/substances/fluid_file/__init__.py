"""What a fluid file may hold."""
