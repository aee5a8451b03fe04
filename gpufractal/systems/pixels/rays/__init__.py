"""External rays and equipotentials of polynomials."""
