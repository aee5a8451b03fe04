"""Ways to see the mathematics behind a picture. The panel draws them; nothing here does."""
