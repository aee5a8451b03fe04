"""What `gpufractal benchmark` times."""
