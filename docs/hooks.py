"""A link to an example works in the repository. The site shows the example itself instead."""

import re


def on_page_markdown(markdown, **_):
    return re.sub(r"\[([^]]+)\]\(\.\./\.\./examples/[^)]+\)", r"\1", markdown)
