"""True answers are dear, so they are kept, in a folder that any number of runs may share."""
import hashlib
import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from comparison.cases import Json


def write_whole(path: Path, content: Json) -> None:
    """A reader never finds half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}.partial")
    partial.write_text(json.dumps(content))
    partial.replace(path)


@dataclass(frozen=True)
class Answers:
    folder: Path

    def path(self, source: str, case: Json) -> Path:
        """By the case's content, so a changed generator never meets another case's answer."""
        digest = hashlib.sha256(json.dumps(case, sort_keys=True).encode()).hexdigest()
        return self.folder / source / f"{digest[:20]}.json"

    def kept(self, source: str, case: Json) -> Json | None:
        path = self.path(source, case)
        return json.loads(path.read_text())["answer"] if path.exists() else None

    def of(self, source: str, case: Json, find: Callable[[Json], Json | None]) -> Json | None:
        """That there is none is kept too."""
        if not (path := self.path(source, case)).exists():
            write_whole(path, {"case": case, "answer": find(case)})
        return self.kept(source, case)
