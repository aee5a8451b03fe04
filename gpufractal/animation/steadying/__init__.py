"""Automatic values that do not jump from frame to frame."""
