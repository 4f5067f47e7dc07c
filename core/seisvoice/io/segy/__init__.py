"""SEG-Y, and Seismic Unix, which is SEG-Y's traces without the file's headers."""
