"""Working with horizons: flattening, tracking and picking."""
