"""The formula language: parse, differentiate, evaluate in NumPy, emit GLSL."""
