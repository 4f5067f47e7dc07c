"""The widgets around the data: layers, parameters, jobs and messages."""
