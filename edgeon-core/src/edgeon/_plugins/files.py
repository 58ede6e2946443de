"""Plugins kept in a single .py file."""

import ast
import hashlib
import sys
from collections import Counter
from pathlib import Path
from types import ModuleType

import attrs

from edgeon._model.errors import InputError


@attrs.frozen(repr=False)
class PluginFile:
    """A file with its content, so that it loads in a worker that cannot see the file."""

    path: str
    source: bytes

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        try:
            return cls(str(path.absolute()), path.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read the plugin {path}: {error.strerror}.") from None

    @property
    def name(self) -> str:
        return Path(self.path).stem

    @property
    def version(self) -> str:
        return "sha256:" + hashlib.sha256(self.source.replace(b"\r\n", b"\n")).hexdigest()[:12]

    def load(self) -> ModuleType:
        """Run the file, once per process and content, as an import would."""
        key = "edgeon_file_" + hashlib.sha256(self.path.encode() + self.source).hexdigest()[:16]
        if key in sys.modules:
            return sys.modules[key]
        tree = ast.parse(self.source, self.path)
        _refuse_redefined_hooks(tree)
        sys.modules[key] = module = ModuleType(key)
        module.__file__ = self.path
        try:
            exec(compile(tree, self.path, "exec"), vars(module))
        except BaseException:
            del sys.modules[key]
            raise
        return module


def _refuse_redefined_hooks(tree: ast.Module) -> None:
    """Python keeps only the last of two functions of one name, which would drop a rule."""
    for body in [tree.body, *(node.body for node in tree.body if isinstance(node, ast.ClassDef))]:
        names = Counter(node.name for node in body if isinstance(node, ast.FunctionDef))
        for name, count in names.items():
            if count > 1 and name.startswith("edgeon_"):
                raise NameError(f"{name} is defined {count} times; join them into one function")
