"""The options that overrule the reader's guesses."""

from spawnwise.options import Option, by_name, choice


def _column(name: str, text: str) -> Option:
    return Option(name, text, metavar="COLUMN")


READING = by_name(
    _column("by", "Treat each value of this column as a stock of its own."),
    Option(
        "where",
        "Keep only these rows. May be repeated; also takes != >= and <=.",
        "texts",
        metavar="COLUMN=VALUE",
    ),
    choice("unit", "cm mm in", "The lengths' unit.", otherwise="as in the header, else cm"),
    choice("bins", "mid lower", "Whether a bin's label is its midpoint or its lower edge."),
    Option(
        "sheet", "The sheet, archived file or R object, by name or number; or all.", metavar="NAME"
    ),
    Option(
        "sample_size",
        "Fish really measured in each year, if the counts are raised.",
        "whole",
        metavar="N",
    ),
    choice(
        "layout",
        "fish long bins-down bins-across fish-columns dlmtool",
        "Overrule the guess: fish, long, bins-down, bins-across, fish-columns or dlmtool.",
        metavar="LAYOUT",
    ),
    _column("length_column", "The column of lengths, by name, number or letter."),
    _column("count_column", "The column of counts, several with commas between, or none."),
    _column("year_column", "The column of years or dates."),
    _column("date_column", "The column of sampling dates, or none."),
    _column("raising_column", "The column of raising factors, or none."),
    _column("sample_size_column", "The column that gives the fish measured, or none."),
    _column("species_column", "The column of species, or none."),
    _column("sex_column", "The column of sexes, or none."),
    Option("sex_codes", "What its codes mean, such as female=2,male=1.", metavar="CODES"),
    _column("fleet_column", "The column of fleets or gears, or none."),
    choice("length_type", "total fork standard", "The kind of length in the file."),
    Option("header_row", "The header's row, or 0 if there is none.", "whole", metavar="N", least=0),
    choice("date_order", "dmy mdy ymd", "The order of day, month and year."),
    choice("decimal", "point comma", "The decimal mark."),
    choice(
        "delimiter",
        "comma semicolon tab space pipe",
        "What separates the cells: comma, semicolon, tab, space or pipe.",
        metavar="NAME",
    ),
    Option("encoding", "The text's code page, such as cp1252 or gbk.", metavar="NAME"),
)
# Those that also apply to tables of ages, weights and studies.
OF_ANY_TABLE = (
    *("where", "unit", "sheet", "length_column", "species_column", "header_row"),
    *("date_order", "decimal", "delimiter", "encoding"),
)
COUNT_COLUMN = _column("count_column", "The column of counts, or none.")
AGE_COLUMN = _column("age_column", "The column of ages, by name, number or letter.")
WEIGHT_COLUMN = _column("weight_column", "The column of weights, by name, number or letter.")
MATURITY_COLUMN = _column("maturity_column", "The column of maturity, by name, number or letter.")
