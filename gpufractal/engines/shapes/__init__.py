"""The engine for lines and polygons."""
