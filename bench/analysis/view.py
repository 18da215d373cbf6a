"""How a run is shown: the settings of `jc5a report`."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from jc5a.bench.config import Style
from jc5a.envs.common import InputError, Model, brief, suggestion


def _listed(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    inside = value[1:-1] if value.startswith("[") and value.endswith("]") else value
    return [word.strip() for word in inside.split(",")]


_Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
_Plot = Literal["lines", "bars", "delay_parts", "energy_parts", "paths", "paths_3d"]
_Scale = Literal["auto", "linear", "log"]


class View(Model):
    """The defaults give a run's plain outputs. `docs/figures.md` explains each key."""

    algorithms: _Names = ()
    labels: dict[str, Annotated[str, Field(min_length=1)]] = {}  # noqa: RUF012
    styles: dict[str, Style] = {}  # noqa: RUF012
    reference: str | None = None
    metrics: _Names = ()
    x: str | None = None
    scale: _Scale = "auto"
    x_scale: _Scale = "auto"
    bars: Literal["interval", "minmax", "none"] = "interval"
    style: _Names = ()
    inset: bool = True
    caption: bool = True
    plot: Annotated[tuple[_Plot, ...], BeforeValidator(_listed)] = ()
    columns: _Names = ()
    best: Literal["lowest", "highest"] | None = None
    test: _Names = ()
    math: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it changes nothing."""
        return not self.model_dump(exclude_defaults=True)

    def restyled(self, name: str, style: Style) -> Style:
        """An algorithm's style, with what this view states of it."""
        style = style.overlaid(self.styles.get(name, Style()))
        return style.overlaid(Style(label=self.labels.get(name, "")))


def parse_settings(
    lines: Sequence[str], also: Sequence[str] = (), groups: Sequence[str] = ()
) -> tuple[View, dict[str, str]]:
    """A view from `key=value` lines, and the values of the keys in `also`. Text stays as typed.

    Each of `groups` allows keys such as `GROUP.NAME`, whose values are returned too.
    """
    data: dict[str, Any] = {"labels": {}, "styles": {}}
    others: dict[str, str] = {}
    for line in lines:
        key, equals, value = line.lstrip("+").partition("=")
        if not (equals and value):
            raise InputError(f"{brief(line)}: should read key=value; see jc5a report --help")
        # cmd.exe passes single quotes on.
        value = re.sub(r"""^(['"])(.+)\1$""", r"\2", value)
        group, _, name = key.partition(".")
        if group in groups and name:
            others[key] = value
            continue
        if group in groups and group not in also:
            raise InputError(f"{key}: write {group}.NAME=VALUE")
        known = [*View.model_fields, *also]
        if group not in known or (name and group not in ("labels", "styles")):
            hint = suggestion(group, known) or f"; choose from {', '.join(known)}"
            raise InputError(f"unknown key '{key}'{hint}")
        if group == "labels" and name:
            data[group][name] = value
        elif group == "styles" and "." in name:
            name, _, field = name.rpartition(".")
            data[group].setdefault(name, {})[field] = value
        elif group in ("labels", "styles"):
            raise InputError(
                f"{key}: write labels.NAME=TEXT, styles.NAME.colour=#RRGGBB or, "
                "for a Matplotlib style, style=NAME"
            )
        else:
            data[key] = value
    others |= {key: data.pop(key) for key in also if key in data}
    return View.parse(data), others
