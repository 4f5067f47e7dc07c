import pytest

import seisvoice as sv


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Put text or bytes in a file, and give its path."""
    path = tmp_path_factory.mktemp("horizons") / "top.dat"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def read(saved):
    return lambda content, grid, **options: sv.open_horizon(saved(content), grid, **options)
