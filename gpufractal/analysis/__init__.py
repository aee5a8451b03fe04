"""What `analyze` reports about a scene or a picture."""
