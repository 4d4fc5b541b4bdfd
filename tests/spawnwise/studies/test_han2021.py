from mlflow import MlflowClient

import spawnwise as sw
from training.registry.store import current_store


def test_the_study_runs_whole_and_is_logged(tmp_path):
    table = sw.study_han2021(2, plot=tmp_path / "errors.png")
    assert table["method"].str.startswith("LIME").sum() == 13 * 6
    assert table["paper"].notna().sum() == 12 * 6
    assert table["mare"].between(0, 3).all()
    assert table.loc[table["method"] == "LIME Rich20", "mare"].median() < 0.2
    assert (tmp_path / "errors.png").stat().st_size > 10_000

    client = MlflowClient(current_store().uri)
    experiments = [experiment.experiment_id for experiment in client.search_experiments()]
    (run,) = client.search_runs(experiments, "run_name = 'han2021' and params.replicates = '2'")
    logged = [
        item.path for f in (None, "plots") for item in client.list_artifacts(run.info.run_id, f)
    ]
    assert {"mare.csv", "plots/relative_errors.png"} <= set(logged)
