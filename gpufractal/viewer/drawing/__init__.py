"""The worker that draws for the window, pass by pass."""
