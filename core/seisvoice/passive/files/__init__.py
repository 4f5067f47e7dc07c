"""The files of passive imaging: models, records, positions and catalogues."""
