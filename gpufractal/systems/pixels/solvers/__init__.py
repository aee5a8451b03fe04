"""Ways to solve f(z) = 0, behind `roots` and `critical`."""
