"""A fish's sex, from words and letters.

Numbers are never guessed: 1 is female to Stock Synthesis, and male to many surveys.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from models.errors import InputError
from spawnwise.readers.cells.labels import BLANK, label_key
from spawnwise.readers.cells.names import key

SEXES = ("unsexed", "female", "male")
UNSEXED, FEMALE, MALE = range(3)
_WORDS = {
    FEMALE: "f fem female females hembra hembras femea femeas femelle femelles femmina femmine "
    "betina weiblich numf ♀ 雌 雌性",
    MALE: "m male males macho machos maschio maschi jantan mannlich numm ♂ 雄 雄性",
    UNSEXED: "u i n x na nd nan unk unknown unsexed numunsexed undetermined undet indet ind "
    "indeterminate indeterminado indeterminados indetermine immature imm juvenile juv j both "
    "combined all mixed notsexed notdetermined notrecorded none blank - ? . 未知 不明",
}
_SEX_OF = {word: sex for sex, words in _WORDS.items() for word in words.split()}


def stated_codes(given: Mapping[str, Any] | str | None) -> dict[str, int]:
    """The sex of each code in `female=2,male=1`, or in a mapping like it."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        pairs = [(str(sex), str(code)) for sex, code in given.items()]
    else:
        pairs = [part.partition("=")[::2] for part in re.split("[,;]", str(given))]
    codes = {label_key(code): _SEX_OF.get(key(sex), -1) for sex, code in pairs}
    if -1 in codes.values() or BLANK in codes or len(codes) < len(pairs):
        raise InputError(f"--sex-codes is {given!r}. Write it as female=2,male=1.")
    return codes


def sexes_of(labels: Sequence[str], stated: Mapping[str, int]) -> list[int | None]:
    """Each label's sex, or None where it cannot be told. Stated codes leave no doubt."""
    words = _SEX_OF.copy()
    present = set(map(key, labels))
    if "f" not in present and "m" in present:  # Hembra and weiblich; beside F, H is hermaphrodite.
        words |= {"h": FEMALE, "w": FEMALE}
    if {"j", "b"} <= present and not present & {"f", "m"}:  # Jantan and betina.
        words |= {"j": MALE, "b": FEMALE}
    other = UNSEXED if stated else None
    return [stated.get(label_key(label), words.get(_word(label), other)) for label in labels]


def _word(label: str) -> str:
    """`1 - Male` says its own meaning, and -9 is a missing value."""
    return "u" if re.fullmatch(r"-9+", label) else re.sub(r"^\d+(?=\D\D)", "", key(label))
