"""Handing `NAME` and `OWNER.NAME` parameters to the attrs classes that declare them."""

import contextlib
import difflib
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from edgeon._model.errors import InputError, unknown_name
from edgeon._plugins.blame import FAILURES, blamed
from edgeon._plugins.values import convert, jsonable


def fields_of(owner: object) -> "list[attrs.Attribute[Any]]":
    """The parameters of a class or instance: none unless it is made with attrs."""
    cls = owner if isinstance(owner, type) else type(owner)
    return [field for field in attrs.fields(cls) if field.init] if attrs.has(cls) else []


def type_of(owner: object, field: "attrs.Attribute[Any]") -> Any:
    """A field's annotation or, failing that, the type of its default."""
    kind: Any = field.type
    if isinstance(kind, str):
        cls = owner if isinstance(owner, type) else type(owner)
        try:
            # One at a time: another field's annotation may exist only for type checkers.
            kind = eval(kind, vars(sys.modules[cls.__module__]))
        except Exception:
            kind = None
    if kind is None and type(field.default) in (bool, int, float, str):
        return type(field.default)
    return kind or Any


def build(
    owners: Sequence[tuple[str, object]],
    params: Mapping[str, Any],
    defaults: Mapping[str, Any] | None = None,
) -> list[Any]:
    """An instance for each (name, class or instance), with its share of `params`.

    `defaults`, by full name, replace those of classes. Unknown ones are ignored.
    """
    places = {
        f"{name}.{field.alias}": (position, field)
        for position, (name, owner) in enumerate(owners)
        for field in fields_of(owner)
    }
    shares: list[dict[str, Any]] = [{} for _ in owners]
    values = {
        key: value
        for key, value in (defaults or {}).items()
        if key in places and isinstance(owners[places[key][0]][1], type)
    } | {full_name(key, list(places)): value for key, value in params.items()}
    for name, value in values.items():
        position, field = places[name]
        try:
            shares[position][str(field.alias)] = convert(value, type_of(owners[position][1], field))
        except ValueError as error:
            raise InputError(f"Parameter {name} {error}, not {value!r}.") from None
    return [_instance(*owner, share) for owner, share in zip(owners, shares, strict=True)]


def values_of(instance: object) -> dict[str, Any]:
    """An instance's parameters, without those that JSON cannot hold."""
    values = {}
    for field in fields_of(instance):
        with contextlib.suppress(TypeError):
            values[str(field.alias)] = jsonable(getattr(instance, field.name))
    return values


def full_name(key: str, valid: list[str]) -> str:
    owner, dot, name = key.rpartition(".")
    name = name.replace("-", "_")
    matches = [full for full in valid if full.rpartition(".")[2] == name]
    if dot:
        matches = [full for full in matches if full == f"{owner}.{name}"]
    if len(matches) > 1:
        raise InputError(f"Parameter {key!r} is ambiguous: write {' or '.join(matches)}.")
    if matches:
        return matches[0]
    owners = sorted({full.rpartition(".")[0] for full in valid})
    if dot and owner not in owners and not difflib.get_close_matches(owner, owners, cutoff=0.75):
        raise InputError(
            f"Parameter {key!r}: nothing in this run that is named {owner!r} has parameters. "
            f"A rule must be activated with --plugin. Valid: {', '.join(valid) or 'none'}."
        )
    raise unknown_name("parameter", key, valid)


def _instance(name: str, owner: Any, values: dict[str, Any]) -> Any:
    if isinstance(owner, type):
        for field in fields_of(owner):
            if field.default is attrs.NOTHING and field.alias not in values:
                about = f" ({field.metadata['help']})" if "help" in field.metadata else ""
                raise InputError(f"{name} needs --param {name}.{field.alias}=VALUE{about}.")
    try:
        if isinstance(owner, type):
            return owner(**values)
        return attrs.evolve(owner, **values) if values else owner
    except (ValueError, TypeError) as error:
        # Validators of attrs put the message first, and the field's repr after it.
        reason = str(error.args[0] if error.args else error).removesuffix(".")
        raise InputError(f"Parameters of {name}: {reason}.") from error
    except FAILURES as error:
        raise blamed(f"Setting up {name!r}", error) from error
