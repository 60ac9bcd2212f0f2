"""What GML and GraphML share: nodes with an identifier, and perhaps a name beside it."""

from collections.abc import Hashable, Iterable, Sequence

from ....posets import Poset
from ....support.wording import listed, quoted
from ..parts import Collector, Reading, label_of


class Nodes:
    """The nodes and the edges of one graph, in any order."""

    def __init__(self, format: str, reading: Reading) -> None:
        self._format, self._reading = format, reading
        self._collector = Collector(reading)
        self.names: dict[Hashable, dict[str, str]] = {}
        """For each node, the attributes that may name it."""
        self.groups: list[Hashable] = []

    def add(self, node: Hashable) -> None:
        if node in self.names:
            raise ValueError(f"two {self._format} nodes have the id {quoted(node)}")
        self.names[self._collector.add(node)] = {}

    def join(self, source: Hashable, target: Hashable) -> None:
        self._collector.relate(source, target)

    def poset(self, attributes: Sequence[str]) -> Poset:
        """The labels are the first of these attributes that tells all nodes apart, or the ids."""
        for node in self._collector.elements:
            if node not in self.names:
                raise ValueError(f"a {self._format} edge ends at {quoted(node)}, which is no node")
        choices = [[names.get(key) for names in self.names.values()] for key in attributes]
        found = next(filter(None, map(_labels, [*choices, self.names])), list(self.names))
        labels = dict(zip(self.names, found, strict=True))
        if self.groups:
            self._reading.doubts.append(
                f"nodes that group others ({listed([labels[node] for node in self.groups])}) count "
                "as elements; ungroup the graph if they should not"
            )
        relations = ((labels[a], labels[b]) for a, b in self._collector.relations)
        return self._reading.poset(found, relations)


def _labels(names: Iterable[Hashable]) -> list[Hashable] | None:
    labels = [label_of(name) if isinstance(name, str) else name for name in names]
    return labels if len(set(labels) - {None, ""}) == len(labels) else None
