"""Kinds that are drawn with lines and polygons."""
