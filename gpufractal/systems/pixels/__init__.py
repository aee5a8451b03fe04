"""Kinds with a value for each pixel, and their mathematics."""
