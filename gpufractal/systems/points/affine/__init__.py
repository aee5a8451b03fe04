"""Kinds that are made of affine copies of themselves."""
