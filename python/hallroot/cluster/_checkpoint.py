"""The file from which cube and conquer resumes. `docs/cluster.md` describes its format."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from ._ledger import Cube

_FORMAT = "hallroot-checkpoint"
_VERSION = 1


@dataclass(frozen=True)
class Progress:
    """All that a run has established."""

    open_cubes: list[Cube]
    values: list[int] | None
    """The best solution. The cubes that are not open hold no better one."""
    bounds: list[int]
    limited_by_range: bool


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Checkpoint:
    """`model` is the digest of the model that the file has to be about."""

    def __init__(self, path: Path, model: str) -> None:
        self.path, self._model = path, model

    def load(self) -> Progress | None:
        """`None` if there is no file yet."""
        try:
            stored = json.loads(self.path.read_bytes())
        except FileNotFoundError:
            return None
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{self.path} is not a checkpoint of hallroot: {error}") from None
        if not isinstance(stored, dict) or stored.get("format") != _FORMAT:
            raise ValueError(f"{self.path} is not a checkpoint of hallroot")
        if stored.get("version") != _VERSION:
            raise ValueError(f"{self.path}: version {stored.get('version')} needs a later hallroot")
        if stored.get("model") != self._model:
            raise ValueError(f"{self.path} is the checkpoint of another model")
        # A cube that went missing would turn into a false claim of optimality.
        progress = stored.get("progress")
        if stored.get("checksum") != _checksum(progress) or not isinstance(progress, dict):
            raise ValueError(f"{self.path} is damaged: its checksum does not match")
        cubes = [tuple(tuple(cut) for cut in cube) for cube in progress["open_cubes"]]
        return Progress(**{**progress, "open_cubes": cubes})

    def store(self, progress: Progress) -> None:
        """Replaces the file in one step, so that a kill leaves the old one or the new one."""
        fields = asdict(progress)
        header = {"format": _FORMAT, "version": _VERSION, "model": self._model}
        unfinished = self.path.with_name(f"{self.path.name}.new")
        with unfinished.open("w", encoding="utf-8") as file:
            file.write(json.dumps({**header, "checksum": _checksum(fields), "progress": fields}))
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(self.path)


def _checksum(progress: object) -> str:
    return digest(json.dumps(progress, sort_keys=True).encode())
