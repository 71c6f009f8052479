import pytest

import plotcnn
from plotcnn.core.errors import collect_warnings


@pytest.fixture
def said():
    """The warnings so far. In a test that does not use this, a warning is an error."""
    with collect_warnings(quiet=True) as found:
        yield found


@pytest.fixture(scope="module")
def run(plotnet_run):
    return plotcnn.load_run(plotnet_run)
