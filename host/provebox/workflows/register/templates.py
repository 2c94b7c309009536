"""The commented job files that a new job starts from."""

from importlib.resources import files

from provebox.errors import InputError, suggestion


def templates() -> dict[str, str]:
    """Each template's text by its name, which is its kind of job and perhaps a variant."""
    folder = files("provebox") / "templates"
    found = {item.name.removesuffix(".toml"): item for item in folder.iterdir()}
    return {name: found[name].read_text(encoding="utf-8") for name in sorted(found)}


def template(name: str) -> str:
    known = templates()
    if name not in known:
        raise InputError(f"there is no template '{name}'; {suggestion(name, known)}")
    return known[name]


def purpose_of(text: str) -> str:
    return text.partition("\n")[0].removeprefix("# ")
