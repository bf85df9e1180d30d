from pathlib import Path

import pytest

# Otherwise an `assert` that fails in a helper shows no values.
helpers = (path.stem for path in Path(__file__).parent.glob("*.py"))
pytest.register_assert_rewrite(*(name for name in helpers if "test" not in name))


@pytest.fixture
def ros(tmp_path):
    """A DDS domain on this computer, with the processes that the test starts in it."""
    # Imported late: without ROS, importing it skips the module that does so.
    from harness import Ros

    with Ros(tmp_path) as session:
        yield session
