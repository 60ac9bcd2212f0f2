"""Fails if Rust files, or the folders of ``src``, use each other in a circle.

A re-export is followed to the file that defines the name, and tests are left out.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]

_USE = re.compile(r"^(pub(?:\([^)]*\))? )?use ([^;]+);", re.MULTILINE)
_TESTS = re.compile(r"#\[cfg\(test\)\]\n(?:pub(?:\(\w+\))? )?mod tests \{")
_PATH = re.compile(r"(?<![:\w])(?:[a-z_]\w*::)+\w+")


def expanded(tree: str) -> Iterator[Module]:
    """The paths of ``a::{b, c::{d, e}}``."""
    tree = re.sub(r"\s+as\s+\w+|\s", "", tree)
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        paths = ",".join(group[1] + part for part in group[2].split(",") if part)
        tree = tree[: group.start()] + paths + tree[group.end() :]
    return (tuple(path.split("::")) for path in tree.split(",") if path)


class Crate:
    def __init__(self, folder: Path) -> None:
        self.code: dict[Module, str] = {}
        for file in folder.rglob("*.rs"):
            parts = file.relative_to(folder).with_suffix("").parts
            if "tests" not in parts:
                text = _TESTS.split(file.read_text(encoding="utf-8"))[0]
                module = parts[:-1] if parts[-1] in ("mod", "lib") else parts
                # Within a binding's inline module, `super` is the file itself.
                text, _, inline = re.sub(r"//.*", "", text).partition("#[pymodule")
                self.code[module] = text + inline.replace("super::", "self::")

    def home(self, module: Module, path: Module) -> Module:
        """The file that defines what ``module`` calls ``path``, or ``module`` if it is foreign."""
        for index, name in enumerate(path):
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif (*module, name) in self.code:
                module = (*module, name)
            else:
                for _, tree in _USE.findall(self.code[module]) if index else ():
                    for source in expanded(tree):
                        if source[-1] == name and source not in ((name,), ("self", name)):
                            return self.home(module, source + path[index + 1 :])
                break
        return module

    def used_by(self, module: Module) -> set[Module]:
        code = self.code[module]
        trees = [tree for public, tree in _USE.findall(code) if not public]
        trees += _PATH.findall(_USE.sub("", code))
        return {self.home(module, path) for tree in trees for path in expanded(tree)} - {module}


def main() -> int:
    crate = Crate(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent / "src")
    files = {name: crate.used_by(name) for name in crate.code}
    folders: dict[Module, set[Module]] = {name[:1]: set() for name in files}
    for name, used in files.items():
        folders[name[:1]] |= {other[:1] for other in used} - {name[:1]}
    try:
        for uses in (files, folders):
            graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        circle = " uses ".join("::".join(module) or "lib" for module in reversed(error.args[1]))
        print(f"Rust modules form a circle: {circle}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
