"""What the typed parts of a case share. Each has the keys of its object in the case file, and None leaves one out."""
import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Literal

from ..arrays import Array

Numbers = Sequence[float] | Array
ComplexNumbers = Sequence[complex] | Array
Rows = Sequence[Sequence[float]] | Array
File = str | os.PathLike[str]
Unit = Literal["nm", "um", "mm", "m"]
Side = Literal["transmitted", "reflected"]


@dataclass(slots=True)
class Part:
    TAG: ClassVar[dict[str, str]] = {}  # The key that tells its kind.

    def members(self) -> dict[str, Any]:
        """By their keys in the case file."""
        given = {one.name.removesuffix("_"): getattr(self, one.name) for one in fields(self)}
        return {**self.TAG, **{key: value for key, value in given.items() if value is not None}}
