"""The two front ends: the commands and the window."""
