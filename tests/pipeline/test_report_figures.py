"""Focal planes, wavefronts, cones and the total far field: in the report, results.csv and the terminal.

The expected values are those that made_up_figures.py puts in, or that results.json holds.
"""
import numpy as np
import pytest

from harness import WAVE, remade
from made_up_figures import SPOT_OFFSET, add_figures
from made_up_output import APERTURE, MadeUpLens
from metavie.summary import summary_lines
from test_exports import rows_of
from test_lens import BEAM, DIPOLE
from test_report import HOSTILE, brightness, rows_in, sections, shown_text


def brightest(browser, selector):
    """[down, across], as shares of the element. Its rim is left out: around a disc, that is the white page."""
    picture = brightness(browser, selector, by=np.mean)
    rim = len(picture) // 6
    middle = picture[rim:-rim, rim:-rim]
    return (np.argwhere(middle > 0.97 * middle.max()).mean(axis=0) + rim + 0.5) / picture.shape


def test_the_tables_and_cards_hold_each_part_and_names_stay_text(browser, tmp_path):
    text = shown_text(browser, add_figures(MadeUpLens(tmp_path), HOSTILE, HOSTILE).export())
    assert {"focal-planes", "wavefront"} <= set(sections(browser)) and browser.each("script, img", "0") == []
    rows = [row.rpartition(" | ")[0] for row in rows_in(browser, "focal-planes")]
    assert rows[0] == "Strehl ratio | 0.75 | 0.15 | 0.6"
    assert rows[-2:] == ["Efficiency within 1,750 nm | 80% | 16% | 64%",
                         "Encircled energy within 1,750 nm | 90% | 18% | 72%"]
    assert rows_in(browser, "far-field") == [f"{HOSTILE} | (0; 0; 1) | 30° | 3.250×10⁷ | 50% | 10% | 40%"]
    assert f"Aperture of “{HOSTILE}” | radius 4,550 nm, about (10; −20) nm" in rows_in(browser, "inputs")
    cards = dict(browser.each(".cards > div", "[node.children[0].textContent, node.children[1].textContent]"))
    assert cards[f"Strehl ratio at “{HOSTILE}”"] == "0.75 " and cards[f"Power in the cone “{HOSTILE}”"] == "50 %"
    assert "co is circular, helicity +1" in text and "cross is circular, helicity −1" in text


def test_the_maps_show_each_part_where_it_lies(browser, tmp_path):
    shown_text(browser, add_figures(MadeUpLens(tmp_path)).export())
    width = 8 * 0.5145 * 600 / APERTURE
    assert brightest(browser, "#focal-planes figure:nth-child(2) rect.edge") == pytest.approx([0.5, 0.5], abs=0.02)
    assert brightest(browser, "#focal-planes figure:nth-child(3) rect.edge") == pytest.approx(
        [0.5, 0.5 + SPOT_OFFSET / width], abs=0.02)
    browser.each(".rings", "node.remove()")  # Their labels are white.
    assert brightest(browser, "#far-field .disc") == pytest.approx([0.5 - 40 / 180, 0.5], abs=0.03)
    difference = brightness(browser, "#wavefront figure:nth-child(3) rect.edge", by=np.min)
    near, far = len(difference) // 3, 2 * len(difference) // 3
    assert difference[near, far] < 0.5 and min(difference[near, near], *difference[far, [near, far]]) > 0.9


def test_a_sweep_draws_them_and_leaves_out_what_was_not_found_or_has_no_value(browser, tmp_path):
    lens = add_figures(MadeUpLens(tmp_path, (600, 610, 620)))
    lost = lens.results["runs"][0]["focal_planes"][0]
    lost.update(found=False, fwhm=[None, None], incident_power=None)
    lost["co"].update(wavefront_error=None, mtf={"x": None, "y": [None] * 21})
    text = shown_text(browser, lens.export())
    assert "Focus not found in 1 of 3 runs" in text and not any(word in text for word in ("None", "nan"))
    dots = dict(browser.each("#sweep figure", "[node.querySelector('b').textContent, "
                                              "node.querySelector('.dots').getAttribute('d').split('M').length - 1]"))
    assert (dots["Strehl ratio"], dots["Efficiency in discs"], dots["Power in cones"]) == (2, 2, 3)


def test_the_csv_and_the_summary_have_the_scalars(tmp_path):
    lens = add_figures(MadeUpLens(tmp_path), plane="=1+1\x1b")
    lens.export()
    [row] = rows_of(tmp_path)
    assert row["focal_planes.0.name"] == "'=1+1\x1b"
    assert [float(row[key]) for key in ("focal_planes.0.point.z", "focal_planes.0.cross.discs.1.efficiency",
                                        "cones.0.co.share", "far_power")] == pytest.approx([9000, 0.64, 0.1, 6.4e7])
    lines = [" ".join(line.split()) for line in summary_lines(lens.results)]
    assert {"x 600 =1+1? 0.75 0.15 0.6 150 0.06", "x 600 =1+1? 1750 0.8 0.16 0.64 0.9",
            "x 600 forward 30 0.5 0.1 0.4"} <= set(lines)


def test_the_tools_own_figures_and_warnings_reach_the_report_also_on_a_rerun(browser, project):
    """Three weak spheres focus nothing. One plane is on the side that the beam comes from."""
    planes = [{"name": "beyond", "z": 1500, "discs": [400]}, {"name": "before", "point": [0, 0, -900]}]
    project.write_case({"wavelength": [600, 610], "incidences": [BEAM, WAVE, DIPOLE], "outputs": {
        "focus": {"z": [1000, 1500], "aperture_radius": 600}, "focal_planes": planes, "polarization": "circular",
        "far_field": {"cones": [{"name": "forward", "direction": [0, 0, 1], "half_angle_degrees": 20}]}}})
    warnings = project.solve()["warnings"]
    (project.out / "report.html").unlink()
    for log in project.out.rglob("*.log"):
        log.unlink()
    done = project.run()
    assert remade(project.results()) == [] and project.results()["warnings"] == warnings
    assert warnings[0].startswith("at 600") and f"warning: {warnings[0]}\n" in done.stderr
    text = shown_text(browser, project.out / "report.html")
    assert warnings[0] in text and "Focus not found in" in text and "The total: the beam’s" in text
    assert not any(word in text for word in ("None", "nan"))
    run = project.results()["runs"][0]
    shown = [float(cell) for cell in rows_in(browser, "focal-planes")[0].split(" | ")[1:4]]
    plane = run["focal_planes"][0]
    assert shown == pytest.approx([part["strehl_ratio"] for part in (plane, plane["co"], plane["cross"])], rel=1e-3)
    assert float(rows_of(project.out)[0]["cones.0.cross.share"]) == run["cones"][0]["cross"]["share"]
