"""Filling the HTML templates. Every value is escaped, so users' text stays text."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import jinja2


def render(package: str, template: str, /, **values: object) -> str:
    """Fill a file of the `templates` folder in `package`."""
    return _environment(package).get_template(template).render(values)


@functools.cache
def _environment(package: str) -> jinja2.Environment:
    import jinja2

    loader = jinja2.PackageLoader(package)
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    # Styles and scripts go into a page as they are, without being read as templates.
    environment.globals["source"] = lambda name: loader.get_source(environment, name)[0]
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
