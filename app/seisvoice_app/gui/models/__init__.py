"""The state of the window, without widgets. Views and panels observe it."""
