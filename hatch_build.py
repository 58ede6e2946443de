"""The root's dependencies: the four packages, by path, as they are on no index."""

from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

from hatchling.metadata.plugin.interface import MetadataHookInterface

# With its extra, so that `edgeon plugins check` works after one install.
_PACKAGES = "edgeon-core[testing]", "edgeon-strategies", "edgeon-explorers", "edgeon-milp"


def _exists(requirement: str) -> bool:
    return Path(url2pathname(urlparse(requirement.partition("@")[2].strip()).path)).is_dir()


class PackagesByPath(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        # `python -m build` makes the wheel from an unpacked sdist, which it then deletes. So the
        # checkout that the sdist recorded comes first, and its own copies serve on other machines.
        recorded = metadata.get("dependencies")
        if not recorded or not all(map(_exists, recorded)):
            root = Path(self.root).resolve()
            metadata["dependencies"] = [
                f"{name} @ {(root / name.partition('[')[0]).as_uri()}" for name in _PACKAGES
            ]
        # hatchling skips this hook once an sdist has answered every dynamic field.
        metadata["optional-dependencies"] = {}
