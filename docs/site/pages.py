"""MkDocs hooks that add what lies outside docs/: the README, the references, and linked files."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import lineshare

SPEC = "api_spec/openapi.yaml"
_LINK = re.compile(r"(?<=\]\()(?!\w+:|#)[^)#]+")
_ON_THE_SITE = {"README.md": "index.md", SPEC: "fields.md"}
_LIMITS = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most", "maxItems": "at most"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    root = Path(config.docs_dir).parent
    files.append(File.generated(config, "index.md", abs_src_path=str(root / "README.md")))
    linked = {
        _target(page, link)
        for page in files.documentation_pages()
        for link in _LINK.findall(page.content_string)
    }
    for path in linked - _ON_THE_SITE.keys():
        if not path.startswith("docs/") and (root / path).is_file():
            files.append(File.generated(config, _on_the_site(path), abs_src_path=str(root / path)))
    spec = yaml.safe_load((root / SPEC).read_text(encoding="utf-8"))
    files.append(File.generated(config, "fields.md", content="\n".join(_field_reference(spec))))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """Links are written for the repository, and turned into the site's here."""
    folder = posixpath.dirname(page.file.src_uri) or "."
    reference = "\n\n".join(f"::: lineshare.{name}" for name in lineshare.__all__)
    return _LINK.sub(
        lambda link: posixpath.relpath(_on_the_site(_target(page.file, link[0])), folder), markdown
    ).replace("<!-- library reference -->", reference)


def _target(page: File, link: str) -> str:
    """From the repository's root."""
    folder = "" if page.src_uri == "index.md" else posixpath.dirname(f"docs/{page.src_uri}")
    return posixpath.normpath(posixpath.join(folder, link))


def _on_the_site(path: str) -> str:
    return path.removeprefix("docs/") if path.startswith("docs/") else _ON_THE_SITE.get(path, f"files/{path}")


def _field_reference(spec: dict[str, Any]) -> Iterator[str]:
    yield f"# Field reference\n\nThis page is made from the schemas, as is `{SPEC}`."
    for name, schema in spec["components"]["schemas"].items():
        yield f"\n## {name}\n\n| Field | Type | Meaning |\n|---|---|---|"
        for field, facts in schema.get("properties", {}).items():
            limits = [f"{words} {facts[key]:,.15g}" for key, words in _LIMITS.items() if key in facts]
            kind = ", ".join([_type(facts), *limits, *["required"] * (field in schema.get("required", ()))])
            yield f"| `{field}` | {kind} | {facts.get('description', '')} |"


def _type(facts: dict[str, Any]) -> str:
    if name := facts.get("$ref", "").rpartition("/")[2]:
        return f"[{name}](#{name.lower()})"
    if "enum" in facts:
        return ", ".join("null" if choice is None else f"`{choice}`" for choice in facts["enum"])
    if choices := facts.get("anyOf") or facts.get("oneOf") or facts.get("allOf"):
        return " or ".join(map(_type, choices))
    types = [facts["type"]] if isinstance(facts.get("type"), str) else facts.get("type", ["any"])
    return " or ".join(
        f"list of {_type(facts.get('items', {}))}" if each == "array" else each for each in types
    )
