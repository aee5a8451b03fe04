"""Files that hold something other than pixels, one module for each."""
