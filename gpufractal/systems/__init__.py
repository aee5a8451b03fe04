"""The kinds of system, grouped by their engine, beside the mathematics that all share."""
