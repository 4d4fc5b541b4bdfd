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
    Option("sheet", "The workbook's sheet, by name or number; or all.", metavar="NAME"),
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
    _column("length_column", "The column of lengths, by name or number."),
    _column("count_column", "The column of counts, or none."),
    _column("year_column", "The column of years or dates."),
    _column("raising_column", "The column of raising factors, or none."),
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
