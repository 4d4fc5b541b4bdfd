"""Which maturity stages count as mature: numbers, numerals, letters or words."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from models.aliases import Bools
from models.errors import InputError
from spawnwise.console import note
from spawnwise.readers.cells.names import tokens
from spawnwise.readers.wording import argument, listed, shown

UNSTAGED = "unknown|unk|undetermined|undet|indeterminate|indeterminado|not (staged|examined)"
_YES_OR_NO = dict.fromkeys(("1", "yes", "y", "true", "mature", "adult"), True) | dict.fromkeys(
    ("0", "no", "n", "false", "immature", "juvenile"), False
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
# The gonad's cycle. Scales put a resting fish early or late, but it has spawned before.
_CYCLE = (
    "immature imm virgin juvenile inmaduro inmadura imaturo imatura virgen virginal virgem",
    "developing maturing ripening maduracion madurando maturacao desarrollo desenvolvimento",
    "mature mat adult ripe gravid developed capable maduro madura maturo matura",
    "spawning running hydrated desove puesta desova",
    "spent spawned regressing postspawning post desovado desovada esvaziado esgotado",
    "resting recovering regenerating reposo repouso recuperacion",
)
_PLACE = {word: place for place, words in enumerate(_CYCLE) for word in words.split()}
# A stage's scale, and its place on that scale.
Stage = tuple[str, tuple[float, str]]


def is_mature(
    cells: pd.Series, source: str, first: int | str | None, stages: str | Sequence[Any] | None
) -> Bools:
    """Whether each fish is mature, given the first mature stage or all of them. None is guessed."""
    labels = cells.map(_plain)
    found = sorted(set(labels), key=lambda label: (_stage(label) or ("", ()), label))
    if first is not None and stages is not None:
        raise InputError("--mature-from and --mature-stages say the same thing. Give one.")
    if stages is not None:
        mature = _listed_stages(found, stages, source)
    elif first is not None:
        mature = _from_stage(found, _plain(first), source)
    elif set(found) <= _YES_OR_NO.keys():
        return labels.map(_YES_OR_NO).to_numpy(bool)
    else:
        raise InputError(f"{source}: maturity has the values {listed(found, 15)}. {_advice(found)}")
    rest = [label for label in found if label not in mature]
    note(f"Mature: {listed(mature, 15) or 'none'}. Immature: {listed(rest, 15) or 'none'}.")
    return labels.isin(mature).to_numpy()


def _plain(cell: Any) -> str:
    return re.sub(r"[.,]0+$", "", str(cell).strip().lower())


def _stage(label: str) -> Stage | None:
    """Where `3`, `IIb`, `stage 2a`, `C - ripe` or `spent` lies. A code counts before a word."""
    code = re.sub(r"^(stage|estadio|estagio|stade|tkg|[fm](?=\d))\W*", "", label)
    if found := re.match(r"(\d+(?:\.\d+)?|[ivx]+)[ .-]?([a-e]?)(?!\w)", code):
        number = found[1]
        if number in _ROMAN or number[0].isdigit():
            place = _ROMAN.index(number) + 1 if number in _ROMAN else float(number)
            return "number", (place, found[2])
    if re.match(r"[a-h](?!\w)", code):
        return "letter", (ord(code[0]), "")
    return _worded(label)


def _worded(label: str) -> Stage | None:
    words = tokens(label)
    places = [_PLACE[word] for word in words if word in _PLACE]
    negated = {"not", "non", "no", "pre"}.intersection(words)
    return ("word", (places[0], "")) if places and not negated else None


def _ordered(labels: list[str]) -> bool:
    stages = list(map(_stage, labels))
    return all(stages) and len({stage[0] for stage in stages if stage}) == 1


def _advice(found: list[str]) -> str:
    if _ordered(found):
        return (
            "Name the first mature one with --mature-from, or list all the mature ones with "
            "--mature-stages."
        )
    return "Their order is not known. List the mature ones with --mature-stages, between commas."


def _from_stage(found: list[str], first: str, source: str) -> list[str]:
    # `ripe` may stand for `C - ripe`.
    named = [label for label in found if tokens(label)[1:] == tokens(first) and _worded(first)]
    start = _stage(named[0] if named else first)
    if start is None or not _ordered([*found, named[0] if named else first]):
        raise InputError(
            f"{source}: {shown(first)!r} has no known place among the stages {listed(found, 15)}. "
            "List the mature ones with --mature-stages, with commas between."
        )
    return [label for label in found if (_stage(label) or start) >= start]


def _listed_stages(found: list[str], stages: str | Sequence[Any], source: str) -> list[str]:
    wanted = list(map(_plain, stages.split(",") if isinstance(stages, str) else stages))
    if absent := [label for label in wanted if label not in found]:
        raise InputError(
            f"{source} has no fish of stage {argument(absent[0])}. Choose --mature-stages from: "
            f"{listed(found, 15)}."
        )
    return [label for label in found if label in wanted]
