"""`--output`, and the files that it writes."""

import codecs
import json

import click
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

from models.errors import InputError
from spawnwise.cli.main import cli
from spawnwise.cli.options import format_option
from spawnwise.cli.output import output_option, show
from spawnwise.formats import to_table, write_table

TABLE = pd.DataFrame({"stock": ["银鲳", "=1+1", 7], "spr": [0.25, float("nan"), 0.5]})


@click.command()
@click.argument("files", nargs=-1)
@format_option
@output_option
def command(files, form, output):
    show(TABLE, form, output, text="For people\n", data={"rows": TABLE})


def saved(tmp_path, name, *flags):
    result = CliRunner().invoke(command, ["--output", str(tmp_path / name), *flags])
    assert result.exit_code == 0, result.output
    return tmp_path / name, result


def test_a_csv_file_has_a_byte_order_mark_and_standard_output_has_none(tmp_path):
    path, result = saved(tmp_path, "a.CSV", "--format", "csv")
    assert result.stdout == "stock,spr\n银鲳,0.25\n'=1+1,\n7,0.5\n"
    assert path.read_bytes() == codecs.BOM_UTF8 + result.stdout.encode()


def test_the_extension_chooses_the_format_whatever_is_printed(tmp_path):
    path, result = saved(tmp_path, "a.json")
    assert result.stdout == "For people\n"
    assert json.loads(path.read_bytes())["rows"][1] == {"stock": "=1+1", "spr": None}
    assert saved(tmp_path, "a.txt", "--format", "json")[0].read_text("utf-8") == "For people\n"
    assert list(pd.read_parquet(saved(tmp_path, "a.parquet")[0]).stock) == ["银鲳", "=1+1", "7"]


def test_text_in_a_workbook_is_no_formula(tmp_path):
    sheet = openpyxl.load_workbook(saved(tmp_path, "a.xlsx")[0]).active
    assert list(sheet.values) == [("stock", "spr"), ("银鲳", 0.25), ("=1+1", None), (7, 0.5)]
    assert sheet["A3"].data_type == "s"


def test_an_input_is_not_overwritten(tmp_path):
    (lengths := tmp_path / "lengths.csv").write_text("mine")
    result = CliRunner().invoke(command, ["-o", f"{tmp_path}/./lengths.csv", "x", str(lengths)])
    assert result.exit_code == 2 and "would be lost" in result.stderr
    assert lengths.read_text() == "mine"


def test_an_unknown_extension_is_refused(tmp_path):
    assert ".xlsx" in CliRunner().invoke(command, ["--output", "a.xls"]).stderr
    with pytest.raises(InputError, match=r"ends in \.csv"):
        write_table(TABLE, tmp_path / "a.xls")


def test_every_command_that_prints_a_table_can_save_it():
    def commands(command):
        below = getattr(command, "commands", {}).values()
        return [command, *(one for each in below for one in commands(each))]

    flags = {one: {flag for p in one.params for flag in p.opts} for one in commands(cli)}
    printing = [one for one in flags if "--format" in flags[one]]
    assert len(printing) > 20
    assert [one.name for one in printing if "--output" not in flags[one]] == []


def test_small_numbers_keep_their_digits():
    table = pd.DataFrame({"value": [3.01234, 0.008234, 1.234e-8, 0.0]})
    assert to_table(table).split() == ["value", "3.012", "0.00823", "1.23e-08", "0.000"]
