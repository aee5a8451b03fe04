"""Kinds that are clouds of points, and the rules that they give the point engine."""
