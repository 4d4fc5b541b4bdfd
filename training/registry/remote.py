"""The store on an `mlflow server`, with a cache of models' files on this machine."""

import hashlib
import os
import re
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import requests

from ensemble.model import Ensemble
from ensemble.storage import FILES
from models.errors import InputError
from training.registry.entries import DIGEST, FILES_PATH, KEY, Entry
from training.registry.errors import StoreError
from training.registry.files import read_ensemble, scratch_folder, write_whole
from training.registry.library import cause_of, failures, using_mlflow

CONNECT_SECONDS, ANSWER_SECONDS = 4, 8
# The most that MLflow gives in one page of registered models.
PAGE = 1000
# With these, only MLflow's own client knows how to sign a request.
_SPECIAL = ("MLFLOW_TRACKING_AUTH", "MLFLOW_TRACKING_AWS_SIGV4", "MLFLOW_WORKSPACE")


@dataclass(frozen=True, repr=False)
class RemoteStore:
    """A `Store` whose lookups are plain REST calls."""

    uri: str
    home: Path

    def __str__(self) -> str:
        return _without_password(self.uri)

    def entries(self, name: str | None = None, key: str | None = None) -> list[Entry]:
        if name == "":
            return []
        if name is not None and not self._get("registered-models/get", name=name):
            return []
        wanted = [] if name is None else [f"name = '{name}'"]
        wanted += [] if key is None else [f"tags.`{KEY}` = '{key}'"]
        found = self._search("model-versions", "model_versions", filter=" and ".join(wanted))
        # A search for versions leaves their aliases out.
        if wanted:
            names = {version["name"] for version in found}
            answers = (self._get("registered-models/get", name=each) for each in names)
            models = [answer["registered_model"] for answer in answers if answer]
        else:
            models = self._search("registered-models", "registered_models")
        aliases = {model["name"]: model.get("aliases", []) for model in models}
        # Pages can overlap when someone registers a version between two of them.
        entries = {
            (version["name"], int(version["version"])): _entry(version, aliases)
            for version in found
        }
        return [entries[each] for each in sorted(entries)]

    def load(self, entry: Entry) -> Ensemble:
        digest = entry.tags.get(DIGEST, "")
        # By content, since names and numbers are reused. Hashed, since the server chose the text.
        folder = self.home / "cache" / hashlib.sha256(digest.encode()).hexdigest()[:32]
        with suppress(InputError):
            return read_ensemble(folder, entry.label, digest)
        with self.session() as client, scratch_folder() as scratch:
            paths = [f"{FILES_PATH}/{name}" for name in FILES]
            fetched = [client.download_artifacts(entry.run_id, p, str(scratch)) for p in paths]
            contents = [Path(path).read_bytes() for path in fetched]
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in zip(FILES, contents, strict=True):
            write_whole(folder / name, data)
        return read_ensemble(folder, entry.label, digest)

    def check_writable(self) -> None:
        self._get("registered-models/search", max_results=1)

    def prepare(self) -> None:
        with using_mlflow():
            pass

    @contextmanager
    def session(self) -> Iterator[Any]:
        self.check_writable()
        with using_mlflow() as mlflow:
            try:
                yield mlflow.MlflowClient(self.uri, self.uri)
            except failures() as error:
                raise self._failure(cause_of(error)) from error

    def artifact_location(self, experiment: str) -> None:
        return None

    def discard(self, run_id: str) -> None:
        """The server's own `mlflow gc` does this."""

    def _search(self, kind: str, field: str, **query: Any) -> list[dict[str, Any]]:
        found: list[dict[str, Any]] = []
        while True:
            page = self._get(f"{kind}/search", max_results=PAGE, **query)
            found += page.get(field, [])
            if not page.get("next_page_token"):
                return found
            query["page_token"] = page["next_page_token"]

    def _get(self, endpoint: str, **query: Any) -> dict[str, Any]:
        """The server's answer, which is empty if it has no such record."""
        try:
            response = self._request(f"/api/2.0/mlflow/{endpoint}", query)
        except requests.Timeout:
            raise self._failure("it did not answer in time") from None
        except (OSError, ValueError) as error:
            raise self._failure(cause_of(error)) from None
        if response.status_code in (401, 403):
            raise StoreError(
                f"The MLflow server at {self} refused the request (HTTP {response.status_code}). "
                "Set MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and "
                "MLFLOW_TRACKING_PASSWORD, or ask who runs it for access."
            )
        try:
            answer = dict(response.json())
        except (TypeError, ValueError):
            cause = f"its answer (HTTP {response.status_code}) is not MLflow's"
            raise self._failure(cause) from None
        if answer.get("error_code") == "RESOURCE_DOES_NOT_EXIST":
            return {}
        if not response.ok:
            raise self._failure(f"HTTP {response.status_code}, {answer.get('message', answer)}")
        return answer

    def _request(self, path: str, query: dict[str, Any]) -> requests.Response:
        setting = os.environ.get
        if any(map(setting, _SPECIAL)) or (Path.home() / ".mlflow" / "credentials").exists():
            return self._request_through_mlflow(path, query)
        user, password = setting("MLFLOW_TRACKING_USERNAME"), setting("MLFLOW_TRACKING_PASSWORD")
        token = setting("MLFLOW_TRACKING_TOKEN")
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        if user and password:  # In UTF-8, as MLflow sends them; `requests` would use Latin-1.
            headers["Authorization"] = "Basic " + b64encode(f"{user}:{password}".encode()).decode()
        insecure = setting("MLFLOW_TRACKING_INSECURE_TLS", "").lower() in ("true", "1")
        return requests.get(
            self.uri + path,
            params=query,
            headers=headers,
            verify=setting("MLFLOW_TRACKING_SERVER_CERT_PATH") or not insecure,
            cert=setting("MLFLOW_TRACKING_CLIENT_CERT_PATH"),
            timeout=(CONNECT_SECONDS, ANSWER_SECONDS),
        )

    def _request_through_mlflow(self, path: str, query: dict[str, Any]) -> requests.Response:
        with using_mlflow():
            from mlflow.utils.credentials import get_default_host_creds
            from mlflow.utils.rest_utils import http_request

            limits = {"max_retries": 0, "timeout": ANSWER_SECONDS, "raise_on_status": False}
            try:
                host = get_default_host_creds(self.uri)
                return http_request(host, path, "GET", params=query, **limits)
            except failures() as error:
                raise self._failure(cause_of(error)) from None

    def _failure(self, cause: str) -> StoreError:
        return StoreError(
            f"The MLflow server at {self} cannot be used: {_without_password(cause)}. Check that "
            "it is running, or unset MLFLOW_TRACKING_URI to use the store on this machine."
        )


def _without_password(text: str) -> str:
    return re.sub(r"://[^/\s]*@", "://", text)


def _entry(version: dict[str, Any], aliases: dict[str, list[dict[str, str]]]) -> Entry:
    own = (
        a["alias"] for a in aliases.get(version["name"], []) if a["version"] == version["version"]
    )
    return Entry(
        version["name"],
        int(version["version"]),
        version.get("run_id", ""),
        int(version.get("creation_timestamp", 0)),
        {tag["key"]: tag.get("value", "") for tag in version.get("tags", [])},
        tuple(sorted(own)),
    )
