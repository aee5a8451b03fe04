"""The flame editor."""
