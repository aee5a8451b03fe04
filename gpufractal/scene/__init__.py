"""The scene: one immutable value that decides a picture."""
