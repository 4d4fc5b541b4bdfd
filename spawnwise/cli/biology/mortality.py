"""`spawnwise mortality`."""

from pathlib import Path
from typing import Any

import click

from spawnwise.cli import estimates
from spawnwise.cli.options import POSITIVE, format_option


@click.command(
    "mortality",
    epilog="\b\nExample:\n  spawnwise mortality --max-age 14 --linf 26 --k 0.37 --temperature 15",
)
@estimates.max_age_option
@estimates.linf_option
@estimates.k_option
@estimates.growth_option
@estimates.temperature_option
@click.option("--maturity-age", type=POSITIVE, help="Age at 50% maturity, in years.")
@click.option("--schooling", is_flag=True, help="Lower Pauly's M by a fifth, for schooling fish.")
@format_option
@estimates.output_option
def command(form: str, output: Path | None, **inputs: Any) -> None:
    """Estimate natural mortality from longevity, growth or maturity.

    Every estimator that the inputs allow is shown, and then one combined value.
    """
    from spawnwise.biology.mortality import estimate_mortality, side_by_side

    mortality = estimate_mortality(**inputs)
    estimates.hand_over(mortality, form, output, table=side_by_side(mortality))
