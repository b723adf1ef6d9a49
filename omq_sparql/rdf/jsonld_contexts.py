"""Remote JSON-LD contexts, replaced by local files."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from omq_sparql.errors import LimitError
from omq_sparql.rdf.decoding import Source
from omq_sparql.rdf.iris import resolved


def with_local_contexts(source: Source, text: bytes, base: str | None, contexts: Mapping[str, Path]) -> bytes:
    """The document with each context URL replaced by the context in its file."""

    def read(url: str, within: tuple[str, ...]) -> list[Any]:
        url = resolved(within[-1] if within else base or "", url)
        if url in within:
            raise source.error(f"the JSON-LD context <{url}> includes itself")
        if url not in contexts:
            raise source.error(
                f"the JSON-LD context <{url}> is remote, and nothing is fetched; "
                "write the context into the document, or map its URL to a local file (--import URL=FILE)"
            )
        try:
            context = json.loads(contexts[url].read_bytes())["@context"]
        except (OSError, ValueError) as error:
            raise source.error(f"cannot read {contexts[url]}, the context <{url}>: {error}") from None
        except (KeyError, TypeError):
            raise source.error(f'{contexts[url]}, the context <{url}>, has no "@context" entry') from None
        parts = inlined(context, (*within, url))
        for part in parts:
            if isinstance(part, dict):
                part.pop("@base", None)  # it has no effect in a remote context
        return parts

    def inlined(context: Any, within: tuple[str, ...]) -> list[Any]:
        match context:
            case str():
                return read(context, within)
            case list():
                return [part for each in context for part in inlined(each, within)]
            case {"@import": str(url), **own}:
                match read(url, within):
                    case [dict(imported)]:
                        return [imported | walk(own, within)]
                raise source.error(f"the imported JSON-LD context <{url}> is not a single object")
        return [walk(context, within)]

    def walk(value: Any, within: tuple[str, ...]) -> Any:
        match value:
            case list():
                return [walk(each, within) for each in value]
            case dict() if "@value" not in value:  # a JSON literal is not JSON-LD
                return {k: (inlined if k == "@context" else walk)(v, within) for k, v in value.items()}
        return value

    try:
        return json.dumps(walk(json_tree(source, text), ())).encode()
    except RecursionError:
        raise LimitError(f"{source.name}: the JSON is nested too deeply") from None


def json_tree(source: Source, text: bytes) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """pyoxigraph keeps each value of a repeated key, and Python only the last."""
        entries = dict(pairs)
        for key, value in pairs if len(entries) < len(pairs) else ():
            if value != entries[key]:
                raise source.error(f"the key {key!r} occurs twice in one object; put its values in a list")
        return entries

    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except ValueError as error:
        raise source.error(str(error)) from None
    except RecursionError:
        raise LimitError(f"{source.name}: the JSON is nested too deeply") from None
