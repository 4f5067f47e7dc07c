"""Recipes: TOML files of named steps, which make volumes and write them."""
