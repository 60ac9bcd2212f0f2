"""The time-series tests that a screen takes by name."""

from collections.abc import Callable

from ...model.rank_test import RankTest
from ...support import checks
from .combined import PeaksAndTroughsTest
from .graphs import AssociahedronTest, CyclohedronTest
from .updown import UpDownTest

_TESTS: dict[str, Callable[[int], RankTest]] = {
    "cyclohedron": CyclohedronTest,
    "updown": UpDownTest,
    "associahedron": AssociahedronTest,
    "peaks-troughs": PeaksAndTroughsTest,
}
TEST_NAMES = tuple(_TESTS)


def named_test(name: str, n: int) -> RankTest:
    """The test of this name on ``n`` points."""
    return _TESTS[checks.choice(name, "test", TEST_NAMES)](n)
