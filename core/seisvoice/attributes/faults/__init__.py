"""From coherence to faults."""
