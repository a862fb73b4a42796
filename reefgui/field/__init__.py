"""Survey files, fits to them, and the outlook for a real reef."""
