"""Printing a benchmark's tables as the docs show them."""

import pandas as pd


def show(title, table, decimals=3):
    """Print a table as Markdown. Its index, if it has a name, is the first column."""
    table = table.reset_index() if any(table.index.names) else table

    def cell(value):
        if pd.isna(value):
            return "-"
        return f"{value:.{decimals}f}" if isinstance(value, float) else str(value)

    rows = [list(map(str, table.columns)), ["---"] * table.shape[1]]
    rows += [[cell(value) for value in row] for row in table.astype(object).to_numpy()]
    print(f"\n{title}\n", *("| " + " | ".join(row) + " |" for row in rows), sep="\n", flush=True)
