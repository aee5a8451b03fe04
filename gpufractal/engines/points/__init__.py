"""The engine for clouds of points."""
