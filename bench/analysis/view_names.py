"""Checking the names in a view against a run."""

import re
from collections.abc import Mapping, Sequence

from jc5a.bench.analysis.catalogue import quantities
from jc5a.bench.analysis.grouping import columns_of
from jc5a.bench.analysis.variants import find_variants, short_keys
from jc5a.bench.analysis.view import View
from jc5a.bench.config import Styles
from jc5a.bench.storage import Manifest
from jc5a.envs.common import InputError, suggestion


def checked(view: View, manifest: Manifest, columns: Sequence[str], published: Styles) -> View:
    """Check the names in a view, and replace each with the name that the run uses."""
    if view.is_plain:
        return View(reference=manifest.reference)
    styles = {**published, **manifest.styles}
    names = [*styles]
    names += [name for entry in manifest.experiments for name in find_variants(entry)[1]]
    algorithms = {style.label: name for name, style in styles.items()}
    algorithms |= {name: name for name in names}

    def algorithm(key: str, word: str) -> str:
        # `add=mine.Greedy` goes by Greedy in the tables.
        head, at, settings = word.partition("@")
        brief = re.split(r"[.:]", head)[-1] + at + settings
        return look_up(
            key, brief if word not in algorithms and brief in names else word, algorithms
        )

    metrics = {word: each.name for word, each in quantities(columns).items()}
    of_ranking = metrics | {"wins": "wins", "episodes": "episodes"}
    swept = {key: name for entry in manifest.experiments for key, name in columns_of(entry).items()}
    axes = {word: swept[key] for key, word in short_keys(swept).items()}
    axes |= {name: name for name in swept.values()} | swept
    if view.x and not axes:
        raise InputError(f"x: this run sweeps nothing, so '{view.x}' cannot be an axis")
    reference = algorithm("reference", view.reference) if view.reference else manifest.reference
    return view.model_copy(
        update={
            "algorithms": tuple(algorithm("algorithms", word) for word in view.algorithms),
            "labels": {algorithm("labels", word): text for word, text in view.labels.items()},
            "styles": {algorithm("styles", word): each for word, each in view.styles.items()},
            "reference": reference,
            "metrics": tuple({look_up("metrics", word, metrics): None for word in view.metrics}),
            "columns": tuple({look_up("columns", word, of_ranking): None for word in view.columns}),
            "test": tuple(algorithm("test", word) for word in view.test),
            "x": view.x and look_up("x", view.x, axes),
        }
    )


def look_up(key: str, word: str, meanings: Mapping[str, str]) -> str:
    """What a word in the setting `key` means. An unknown word gets an error with a hint."""
    if word in meanings:
        return meanings[word]
    choices = (name for name in dict.fromkeys(meanings.values()) if not name.startswith("paired_"))
    hint = suggestion(word, meanings) or f"; choose from {', '.join(choices)}"
    raise InputError(f"{key}: this run has no '{word}'{hint}")
