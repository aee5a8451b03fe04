"""L-systems, and the turtles that draw them."""
