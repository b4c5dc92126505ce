"""One call from a Model to its results: mesh, locate, solve and hand over."""
