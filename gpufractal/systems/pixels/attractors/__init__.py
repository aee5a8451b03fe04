"""Finding the attractors of a map or a flow, and telling which one a point is near."""
