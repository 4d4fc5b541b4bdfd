"""MEDITS tables: TC (numbers at length) and TE (single fish), under their long or short headers.

Source: the MEDITS handbook, version 9, as the RoME package documents and checks it.
"""

from spawnwise.readers.rules import STRATIFIED, Rules
from spawnwise.readers.table import Table

# Every length is the lower edge of its class, in mm.
_CLASSES = {"m": ("mm", 1), "0": ("mm", 5), "1": ("mm", 10)}
_COUNT = ("numberofindividualsinthelengthclassandmaturitystage", "nblon", "nblen")


def rules(table: Table) -> Rules | None:
    """The rules of TC or TE. A sample is raised by its fraction's weight over its own."""
    length, code = table.keyed("lengthclass"), table.keyed("lengthclassescode", "codlon")
    if length is None or code is None:
        return None
    count = table.keyed(*_COUNT)
    single = table.keyed("individualweight", "otolithsampled", "recordnumber") is not None
    fraction = table.keyed("weightofthefraction", "pfrac")
    sample = table.keyed("weightofthesamplemeasured", "pechan")
    table.blank("^(NR|-1)$")
    return Rules(
        f"a MEDITS {'TE' if single else 'TC'} table",
        length,
        count,
        unit="mm",
        mark="lower",
        code=code,
        classes=_CLASSES,
        factor=() if fraction is None or sample is None else (fraction, sample),
        caution=STRATIFIED.format("TC") if single else None,
        single=single,
    )
