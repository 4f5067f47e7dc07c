"""The widgets that show the data."""
