"""A `Config` from a TOML file, the environment and options. The later ones win.

No error quotes a value, since it may be a secret.
"""

import logging
import math
import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, is_dataclass
from difflib import get_close_matches
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from omq_sparql.errors import InputError
from omq_sparql.rdf.decoding import decoded
from omq_sparql.rdf.lines import LINE_END
from omq_sparql.server.config import Config, ServerLimits
from omq_sparql.upstream import UpstreamConfig

_log = logging.getLogger(__name__)
_TABLES = {"limits": ServerLimits, "upstream": UpstreamConfig}
_PREFIX = "OMQ_"
_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number", str: "a string", Path: "a path"}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def read_config(
    file: str | os.PathLike[str] | None, options: Mapping[str, Any], environ: Mapping[str, str] = os.environ
) -> Config:
    layers = []
    if file is not None:
        values = _toml(Path(file))
        with _naming(os.fspath(file)):
            layers.append(_table(Config, values, "", Path(file).parent))
    layers += _environment(environ)
    layers.append(_table(Config, options, "", Path()))
    merged: dict[str, Any] = {}
    for layer in layers:
        for key, value in layer.items():
            merged[key] = {**merged.get(key, {}), **value} if isinstance(value, dict) else value
    if "upstream" in merged and "url" not in merged["upstream"]:
        raise InputError("upstream.url is missing")
    return Config(**merged | {key: kind(**merged[key]) for key, kind in _TABLES.items() if key in merged})


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(LINE_END.sub("\n", decoded(path.read_bytes(), str(path))))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: it is not valid TOML: {error}") from None


def _environment(environ: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    """OMQ_PORT is `port`, and OMQ_LIMITS_SECONDS is `seconds` in `[limits]`."""
    keys = get_type_hints(Config)
    for name, text in sorted(environ.items()):
        if not name.startswith(_PREFIX):
            continue
        key = name.removeprefix(_PREFIX).lower()
        table, _, inner = key.partition("_")
        with _naming(name):
            if table in _TABLES and inner:
                value = _from_text(get_type_hints(_TABLES[table]).get(inner), text)
                yield _table(Config, {table: {inner: value}}, "", Path())
            elif key in keys or get_close_matches(key, keys, cutoff=0.8):
                yield _table(Config, {key: _from_text(keys.get(key), text)}, "", Path())
            else:  # other software sets variables too: Kubernetes, for a service named omq
                _log.warning("%s is not a setting, and is ignored", name)


def _from_text(kind: Any, text: str) -> Any:
    kind = _required(kind)
    if kind is bool:
        return _BOOLEANS.get(text.lower(), text)
    if get_origin(kind) is tuple and not text.startswith("["):
        return [each.strip() for each in text.split(",") if each.strip()]
    if kind in (int, float) or get_origin(kind):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {text}")["value"]
    return text


def _required(kind: Any) -> Any:
    return next(each for each in get_args(kind) if each is not NoneType) if type(kind) is UnionType else kind


def _table(kind: type, values: Mapping[str, Any], prefix: str, folder: Path) -> dict[str, Any]:
    kinds = get_type_hints(kind)
    for key in values.keys() - kinds.keys():
        raise InputError(f"there is no setting {prefix}{key}{_hint(key)}")
    given = {key: value for key, value in values.items() if value is not None}
    return {key: _value(_required(kinds[key]), value, prefix + key, folder) for key, value in given.items()}


def _hint(key: str) -> str:
    names = {name: name for name in get_type_hints(Config)}
    for table, kind in _TABLES.items():
        names = {name: f"{table}.{name}" for name in get_type_hints(kind)} | names
    return "".join(f"; did you mean {names[each]}?" for each in get_close_matches(str(key), names, n=1))


def _value(kind: Any, value: Any, key: str, folder: Path) -> Any:
    """Relative paths start at `folder`."""
    if kind is UpstreamConfig and isinstance(value, str):
        return {"url": value}
    if kind in _TABLES.values() or get_origin(kind) is Mapping:
        value = asdict(value) if is_dataclass(value) and not isinstance(value, type) else value
        if not isinstance(value, Mapping):
            raise InputError(f"{key} must be a table")
        if kind in _TABLES.values():
            return _table(kind, value, f"{key}.", folder)
        return {
            str(name): _value(get_args(kind)[1], each, f"{key}.{name}", folder)
            for name, each in value.items()
        }
    if get_origin(kind) is tuple:
        values = [value] if isinstance(value, str | os.PathLike) else value
        if not isinstance(values, Iterable) or isinstance(values, Mapping):
            raise InputError(f"{key} must be a list")
        return tuple(_value(get_args(kind)[0], each, f"each of {key}", folder) for each in values)
    if kind is Path and isinstance(value, str | os.PathLike) and value:
        return folder / value
    if kind is float and type(value) in (int, float) and math.isfinite(value):
        return value
    if kind is str and isinstance(value, str):
        return str(value)
    if kind in (bool, int) and type(value) is kind:
        return value
    raise InputError(f"{key} must be {_EXPECTED[kind]}")
