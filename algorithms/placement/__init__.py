"""SP1: where tasks run, at fixed UAV positions."""
