"""How alike neighbouring traces are."""
