import numpy as np
import pytest

import made_shots as made
from seisvoice import depth
from seisvoice.survey import Axis


@pytest.fixture(scope="session")
def shots(tmp_path_factory):
    return depth.open_shots(made.write(tmp_path_factory.mktemp("depth") / "shots.sgy"))


@pytest.fixture(scope="session")
def uniform():
    values = np.full((161, 91), made.SPEED, np.float32)
    return depth.Section(values, Axis(0, 10, 161), Axis(-150, 10, 91))
