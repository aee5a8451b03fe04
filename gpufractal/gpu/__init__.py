"""OpenGL contexts, capabilities and shader assembly. Nothing here knows a fractal."""
