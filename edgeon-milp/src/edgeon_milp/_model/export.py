"""Write a model for another solver."""

import re
import secrets
from itertools import count
from pathlib import Path
from typing import Any

from edgeon import InputError


def check_export(path: Path) -> None:
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"Cannot export the model to {path}: the name must end in .lp or .mps.")
    if path.is_dir() or not path.parent.is_dir():
        reason = "it is a folder" if path.is_dir() else f"there is no folder {path.parent}"
        raise InputError(f"Cannot export the model to {path}: {reason}.")


def export(model: Any, path: Path) -> None:
    import pyomo.repn.plugins

    pyomo.repn.plugins.load()
    numbers, taken = count(), set()

    def label(component: Any) -> str:
        """Ids may hold anything, and these formats take only plain names."""
        name = re.sub(r"[^A-Za-z0-9]+", "_", component.getname(fully_qualified=True))[:200]
        name = name.rstrip("_")
        while name in taken:
            name = f"{name}_{next(numbers)}"
        taken.add(name)
        return name

    options: dict[str, Any] = {"labeler": label}
    if path.suffix.lower() == ".mps":
        options["skip_objective_sense"] = True  # GLPK refuses the section, and all minimise anyway.
    # Not `tempfile`'s: on Windows, the file would stay its owner's alone.
    draft = path.with_name(f".edgeon-{secrets.token_hex(6)}{path.suffix.lower()}")
    try:
        try:
            model.write(str(draft), io_options=options)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot export the model to {path}: {error.strerror}.") from None
