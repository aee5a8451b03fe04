"""Kinds that plot the orbits of a formula."""
