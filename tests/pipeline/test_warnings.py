"""The list `warnings` of results.json, and what the terminal says of warnings, lost foci, refinements and misses."""
import json

from harness import execute, remade
from made_up_output import MadeUpLens
from metavie.results import merge_results
from metavie.summary import summary_lines, warning_lines
from test_exports import rows_of

ERROR = {"figure": "absorption", "sources": {"mesh": 0.02, "harmonics": 2e-4, "interpolation": 0},
         "refinements": ["mesh of 2 atoms, from an estimate of 0.031", "compression"],
         "limit": "the case sets mesh.order"}


def merged_warnings(out, lists, logs={}, of_case=()):
    """Of a sweep whose wavelengths have these lists; None stands for an earlier release's folder."""
    lens = MadeUpLens(out, list(lists))
    for (wavelength, texts), run in zip(lists.items(), lens.results["runs"]):
        part = {**lens.results, "format_version": 1, "runs": [run], "warnings": texts}
        (out / f"wavelength-{wavelength}/results.json").write_text(
            json.dumps({key: value for key, value in part.items() if value is not None}))
        (out / f"wavelength-{wavelength}/postproc.log").write_text(logs.get(wavelength, ""))
    return merge_results({**lens.case, "warnings": of_case}, out, set())["warnings"]


def test_the_wavelengths_lists_are_joined_in_order_without_repeats(tmp_path):
    lists = {700: ["b", "a", "b"], 500: None, 600: ["c\nd", "a", "noted"]}
    logs = {500: "progress\nwarning: e\n", 600: "warning: c\nd\nwarning: a\n"}
    assert merged_warnings(tmp_path, lists, logs, of_case=["noted"]) == [
        "noted", "at 700 nm: b", "at 700, 600 nm: a", "at 500 nm: e", "at 600 nm: c\nd"]


def test_a_lone_wavelength_is_not_named_and_many_are_counted(tmp_path):
    assert merged_warnings(tmp_path / "one", {600: ["a"]}) == ["a"]
    assert merged_warnings(tmp_path / "many", dict.fromkeys(range(1100, 500, -100), ["a"])) == [
        "at 6 wavelengths from 600 to 1100 nm: a"]


def test_a_new_note_is_told_though_no_stage_runs_and_is_no_warning(project):
    table = project.folder / "atoms.csv"
    project.write_case({"mesh": None, "layout": {"kind": "table", "file": table.name, "count": None, "spacing": None}})
    table.write_text("x_nm,y_nm\n0,0\n")
    assert project.solve()["warnings"] == [] and 'id="warnings"' not in (project.out / "report.html").read_text()
    table.write_text("x_nm,y_nm,comment\n0,0,mine\n")
    assert execute([*project.command(), "--dry-run"]).stdout == "results.json\n"
    for _ in range(2):
        done = project.run()
        [note], page = project.results()["notes"], (project.out / "report.html").read_text()
        assert "comment" in note and remade(project.results()) == []
        assert f"note: {note}\n" in done.stdout and not done.stderr and project.results()["warnings"] == []
        assert "is ignored" in page and 'id="warnings"' not in page


def test_the_terminal_cuts_a_long_list_but_not_the_verdict(tmp_path):
    results = MadeUpLens(tmp_path).results
    results["runs"][0]["accuracy_met"] = False
    results["warnings"] = [f"number {i}\x1b" for i in range(12)] + ["accuracy not met in 1 of 1 runs"]
    assert warning_lines(results)[9:] == ["warning: number 9?", "warning: results.json holds 2 more warnings",
                                          "warning: accuracy not met in 1 of 1 runs"]


def test_the_summary_and_the_csv_tell_of_lost_foci_refinements_and_misses(tmp_path):
    lens = MadeUpLens(tmp_path, names=("a", "b", "c"))
    a, b, c = lens.results["runs"]
    a.update(error=ERROR, error_estimate=0.021, accuracy_met=False)
    b["error"] = {"figure": "extinction", "sources": {"mesh": 4e-3}, "refinements": ERROR["refinements"]}
    b["focus"].update(found=False, position=[-120, 35, 4500])
    lines = [" ".join(line.split()) for line in summary_lines(lens.results)]
    assert [line for line in lines if " at 600 nm" in line] == [
        "a at 600 nm: missed the accuracy, with an estimate of 0.021 in absorption; the largest source is mesh; "
        "not mended: the case sets mesh.order",
        "a at 600 nm and 1 more: refined and solved again: mesh of 2 atoms, from an estimate of 0.031; compression"]
    [lost] = [line for line in lines if "not found" in line]
    assert lost.startswith("b 600 -120 35 4500 ")
    lens.export()
    rows = rows_of(tmp_path)
    assert [row["focus.found"] for row in rows] == ["True", "False", "True"]
    assert [rows[0][f"error.{key}"] for key in ("sources.mesh", "refinements", "limit")] == [
        "0.02", "; ".join(ERROR["refinements"]), ERROR["limit"]]
