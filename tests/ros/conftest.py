import pytest


@pytest.fixture
def ros(tmp_path):
    """A DDS domain on this computer, with the processes that the test starts in it."""
    # Imported late: without ROS, importing it skips the module that does so.
    from harness import Ros

    with Ros(tmp_path) as session:
        yield session
