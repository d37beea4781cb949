"""MyST rewritten as plain Markdown, which every notebook viewer and exporter can show."""

import re

_FENCE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?:prf:)?(?P<kind>\w+)\} ?(?P<title>.*)\n"
    r"(?P<options>(?::\w+:.*\n)*)(?P<body>(?s:.*?))^(?P=fence)$",
    re.MULTILINE,
)
_ROLE = re.compile(r"\{[\w:]+\}`(?:(?P<words>[^`<]*) <[^`]*>|(?P<label>[^`]*))`")
_DISPLAY = re.compile(
    r"\$\$(?P<formula>.*?)\$\$(?: \((?P<label>\S+)\)$)?", re.MULTILINE | re.DOTALL
)
_TARGET = re.compile(r"^\([\w-]+\)=$\n?", re.MULTILINE)


def plain(text: str, names: dict[str, str]) -> str:
    """Return a cell's text with its boxes and references spelt out, by the `names` of labels."""

    def box(found: re.Match[str]) -> str:
        kind, title, body = found["kind"], found["title"], _FENCE.sub(box, found["body"]).strip()
        if kind == "dropdown":
            return _folded(title, body)
        if kind == "solution":
            return _folded(f"Solution to {names[title]}", body)
        if kind == "admonition":
            return f"**{title}.** {body}"
        if kind == "proof":
            return f"*Proof.* {body}\n\n$\\blacksquare$"
        label = re.search(r":label: (\S+)", found["options"])
        name = names[label[1]] if label else kind.capitalize()
        heading = f"{name} ({title})" if title else name
        # With no frame round it, a statement needs a mark at its end.
        return f"**{heading}**\n\n{body}" + "\n\n$\\diamond$" * (kind != "exercise")

    def reference(found: re.Match[str]) -> str:
        return found["words"] or names[found["label"]]

    def equation(found: re.Match[str]) -> str:
        # Between dollar signs, JupyterLab's MyST extension would add a number of its own.
        tag = rf" \tag{{{names[found['label']].strip('()')}}}" if found["label"] else ""
        return f"\\begin{{equation*}}\n{found['formula'].strip()}{tag}\n\\end{{equation*}}"

    text = _ROLE.sub(reference, _FENCE.sub(box, text))
    return _TARGET.sub("", _DISPLAY.sub(equation, text))


def _folded(title: str, body: str) -> str:
    return f"<details><summary>{title}</summary>\n\n{body}\n\n</details>"
