"""Which artifacts must be made. This is the one rule, for a local run and for the workflows alike."""
from collections.abc import Callable, Container
from contextlib import suppress
from os.path import dirname, relpath
from pathlib import Path
from typing import Any

from .errors import BAD_INPUT, RunError
from .resolved_case import Artifact, ResolvedCase, read_header
from .seal import Seal

UNREADABLE = (OSError, ValueError, LookupError, TypeError)


def refuse_later_formats(case: ResolvedCase, out: Path) -> None:
    """This release would take them for damaged, and replace them. Damage alone does not change both versions."""
    for path in (out / one["path"] for one in case["artifacts"]):
        with suppress(*UNREADABLE):
            header = read_header(path)
            if header["format_version"] > case["format_version"] and header["code_version"] != case["code_version"]:
                raise RunError(BAD_INPUT, f"{path}: has format version {header['format_version']}, which is too new; "
                                          "use a newer metavie, or choose another --out")


def follows_its_parent(artifact: Artifact, header: dict[str, Any], checksums: dict[str, str]) -> bool:
    """`checksums` are those of the artifacts that are up to date."""
    return "parent" not in artifact or header["parent"] == {
        "path": relpath(artifact["parent"], dirname(artifact["path"])), "checksum": checksums[artifact["parent"]]}


def up_to_date(case: ResolvedCase, out: Path, seal: Seal, whole: Container[str]) -> Container[str]:
    """Those that are whole, and were made from the case's settings, by this tool, from a parent that is up to date."""
    checksums: dict[str, str] = {}
    for artifact in (one for one in case["artifacts"] if one["path"] in whole):
        with suppress(*UNREADABLE):
            header = read_header(out / artifact["path"])
            if (header["settings"] == artifact["settings"] and header["code_version"] == case["code_version"]
                    and follows_its_parent(artifact, header, checksums)
                    and not (header.get("coarse_near_atoms") and artifact.get("samples_near_atoms"))
                    and not seal.is_from_another_tool(artifact, header["checksum"])):
                checksums[artifact["path"]] = header["checksum"]
    return checksums


def stale_artifacts(case: ResolvedCase, out: Path, seal: Seal, survey: Callable[[], set[str]]) -> list[Artifact]:
    """Each comes after its parent. `survey` finds the whole ones by reading them all, so it is the last resort."""
    kept = up_to_date(case, out, seal, whole={one["path"] for one in case["artifacts"]})
    if not all(seal.is_untouched(one) for one in case["artifacts"] if one["path"] in kept):
        kept = up_to_date(case, out, seal, whole=survey())
    if stale := [one for one in case["artifacts"] if one["path"] not in kept]:
        refuse_later_formats(case, out)
    return stale
