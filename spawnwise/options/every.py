"""Every option of a prediction, and messages for those who have no command line."""

import re
from collections.abc import Callable

from spawnwise.options import Option, by_name
from spawnwise.options.fitting import FITTING
from spawnwise.options.reading import READING
from spawnwise.options.scoring import HISTORY, LANGUAGE, SCORING, SPECIES

OPTIONS = by_name(SPECIES, LANGUAGE) | HISTORY | SCORING | READING | FITTING
_BY_FLAG = {option.flag: option for option in OPTIONS.values()}
_FLAG = re.compile(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*")


def reworded(text: str, name_of: Callable[[Option], str]) -> str:
    """A message with each flag replaced by another name for its option, such as a field's label."""
    return _FLAG.sub(lambda m: name_of(_BY_FLAG[m[0]]) if m[0] in _BY_FLAG else m[0], text)
