"""Finding the attractors of a map of the plane, and telling which one a point is near."""
