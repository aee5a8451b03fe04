"""Flames: the one kind whose points add up colors."""
