"""report.html as Chromium shows it."""
import base64
import io

import numpy as np
import pytest
from matplotlib.image import imread

from harness import WAVE, errors_of, execute, remade
from made_up_output import MadeUpLens, fin, grid, in_format_1, lens_mesh, mesh_of, ring
from test_warnings import ERROR

HOSTILE = '</text></title><img src=x onerror="alert(1)"><script>a</script> $\\a{$ &lt;'


def shown_text(browser, page):
    """Opens the page with every fold undone, and checks what holds of every report."""
    browser.open(page)
    browser.each("details", "node.open = true")
    requests = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()]
    assert browser.seen("Network.loadingFailed") == []
    assert browser.seen("Log.entryAdded") == []  # Chromium logs a malformed number in SVG here.
    sizes = browser.each("figure > svg", "Math.min(node.clientWidth, node.clientHeight)")
    assert sizes and min(sizes) > 100
    assert all(browser.each("image", "{ const image = new Image(); image.src = node.href.baseVal; await image.decode();"
                                     "return image.width > 0 && node.getBoundingClientRect().width > 0 }"))
    assert browser.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return browser.evaluate("document.body.innerText")


def sections(browser):
    return browser.each("section:not(#warnings)", "node.id")


def brightness(browser, selector, by=np.max):
    """[down, across], of the first element that matches, as it is on the screen."""
    box = browser.each(selector, "node.getBoundingClientRect().toJSON()")[0]
    clip = {"scale": 1, **{key: box[key] for key in ("x", "y", "width", "height")}}
    shot = browser.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
    return by(imread(io.BytesIO(base64.b64decode(shot["data"])))[..., :3], axis=-1)


def test_a_real_run_has_its_figures_and_no_empty_section(browser, solved_once):
    text = shown_text(browser, solved_once.out / "report.html")
    assert sections(browser) == ["inputs", "layout", "far-field", "results", "accuracy", "cost"]
    assert "3 atoms of glass" in text and "each 80 nm wide" in text
    assert f"{solved_once.results()['runs'][0]['cross_sections']['extinction']:,.4g}" in text
    assert len(browser.each("#layout figure:first-child use", "0")) == 3


def test_a_run_that_does_not_converge_has_a_report_that_says_so(browser, solved):
    solved.write_case({"solver": {"max_iterations": 1, "tolerance": 1e-12}, "incidences": [{**WAVE, "name": HOSTILE}]})
    assert solved.run().returncode == 3
    text = shown_text(browser, solved.out / "report.html")
    assert "Not converged in 1 of 1 run" in text and HOSTILE in text


def test_a_lens_has_every_section_and_names_stay_text(browser, tmp_path):
    lens = MadeUpLens(tmp_path, (600, 550), (HOSTILE, "y"), material=HOSTILE, plane=HOSTILE)
    text = shown_text(browser, lens.export(title=HOSTILE))
    assert sections(browser) == ["inputs", "layout", "sweep", "focus", "fields", "far-field", "results", "accuracy",
                                 "cost"]
    assert browser.each("script, img", "0") == []
    for selector in ("title", "h1", "header p", "#sweep li", "summary", "#fields figcaption", "#results td",
                     "#inputs td"):
        assert HOSTILE in browser.each(selector, "node.textContent")[0], selector
    assert browser.each("dd", "node.textContent")[:3] == ["78 %", "0.93 ", "741 × 686 nm"]
    assert all(words in text for words in ("at 600 nm, the case’s first wavelength", "Airy pattern",
                                           "Absorption per atom", "in the substrate", "Converged"))


def rows_in(browser, section):
    return browser.each(f"#{section} tbody tr", "[...node.cells].map(cell => cell.textContent.trim()).join(' | ')")


def test_the_inputs_are_stated_as_the_case_gives_them(browser, project):
    wedge = {"shape": "polygon", "vertices": [[0, 0], [30, 0], [30, 20], [0, 20]], "height": 25.5, "material": "glass"}
    items = [{"atom": "ball", "position": [0, 0, 100], "radius": 40.125}, {"atom": "ball", "position": [200, 0, 100]},
             {"atom": "tile", "position": [0, -200, 0]}, {"atom": "fin", "position": [0, 200, 0], "angle": 30}]
    oblique = {**WAVE, "direction": [3 ** 0.5, 0, -3]}
    project.write_case({
        "accuracy": 0.3, "mesh": {"order": 1}, "background": {"index": 1.33}, "substrate": {"index": 1.46},
        "materials": {"crystal": {"permittivity_tensor": [[4, 0, 0], [0, 4, 0], [0, 0, 6.25]]}},
        "atoms": {"tile": wedge, "fin": {"shape": "box", "size": [50, 20, 30], "material": "crystal"}},
        "layout": {"kind": "list", "items": items, "atom": None, "count": None, "spacing": None},
        "incidences": [{**WAVE, "name": "turning", "polarization": [1, [0, -1], 0], "aperture_radius": 900},
                       {**oblique, "name": "s", "polarization": [0, [0, 2], 0]},
                       {**oblique, "name": "p", "polarization": [3, 0, 3 ** 0.5]},
                       {"name": "dipole", "kind": "dipole", "position": [0, 0, 500], "moment": [0, 0, 1000]}],
        "outputs": {"focus": {"z": [1500, 2000], "aperture_radius": 850}}})
    project.solve()
    shown_text(browser, project.out / "report.html")
    assert rows_in(browser, "inputs") == [
        "sphere of glass | 2 | radius 40 to 40.125 nm (2 values)",
        "polygon of glass | 1 | size x 30 nm, size y 20 nm, height 25.5 nm",
        "box of crystal | 1 | size x 50 nm, size y 20 nm, height 30 nm, angle 30°",
        "Atoms’ positions | x 0 to 200 nm, y −200 to 200 nm, z 0 to 100 nm",
        "Lens aperture | radius 850 nm, about (0; 0) nm",
        "Focus sought | within that radius, from z = 1,500 to 2,000 nm",
        "Background | 1.33", "Substrate (z < 0) | 1.46", "crystal | 2 along x, 2 along y, 2.5 along z",
        "glass | 1.5 + 0.1i",
        "turning | plane wave, cut to an aperture of radius 900 nm | +z | circular, helicity −1: (0.7071; −0.7071i; 0)",
        "s | plane wave | 30° from −z, at azimuth 0° | linear, along y (s)",
        "p | plane wave | 30° from −z, at azimuth 0° | linear, along (0.866; 0; 0.5) (p)",
        "dipole | dipole at (0; 0; 500) nm |  | moment (0; 0; 1,000) nm³"]


def test_the_first_wavelength_leads_unless_the_command_names_another(browser, solved):
    def leading(*options):
        assert execute([*solved.command(), *options]).returncode == 0
        shown_text(browser, solved.out / "report.html")
        return browser.each(".lead, #far-field details[open] summary, dd", "node.textContent")[:2]

    solved.write_case({"wavelength": [610, 600.004]})  # The shorter has the larger extinction.
    shown = [leading(), leading("--lead-wavelength", "600")]
    assert remade(solved.results()) == []
    for (words, figure), run in zip(shown, solved.results()["runs"]):
        assert f"at {run['wavelength']} nm".replace(".0 ", " ") in words
        assert float(figure.split()[0].replace(",", "")) == pytest.approx(run["cross_sections"]["extinction"], rel=1e-3)
    before = solved.snapshot()
    done = execute([*solved.command(), "--lead-wavelength", "608"])
    assert done.returncode == 2 and "the nearest is 610 nm" in errors_of(done)[0] and solved.snapshot() == before


def test_warnings_a_lost_focus_and_a_miss_stand_out(browser, tmp_path):
    lens = MadeUpLens(tmp_path, (600, 610, 620))
    lens.results["warnings"] = [HOSTILE * 2]
    first = lens.results["runs"][0]
    first.update(error={**ERROR, "limit": HOSTILE}, error_estimate=0.021, accuracy_met=False)
    first["focus"].update(found=False, position=[-120, 1e-13, 4500])
    text = shown_text(browser, lens.export())
    assert browser.each("main > :first-child li", "node.textContent") == [HOSTILE * 2]
    assert "Focus not found in 1 of 3 runs" in text and "(−120; 0; 4,500)" in text
    assert all(browser.each(f"{place} .flawed", "node.textContent").count("focus not found")
               for place in (".cards", "#focus", "#results"))
    assert browser.each("#sweep figure:first-child .dots", "node.getAttribute('d').split('M').length - 1") == [2, 2]
    shares, _, _, miss, refined, *_ = rows_in(browser, "accuracy")
    assert shares.endswith("accuracy not met | 2.1% | absorption | 2% | 0.02% | 0%")
    assert miss.endswith(f"not mended: {HOSTILE}") and refined.endswith("; ".join(ERROR["refinements"]))


def test_every_card_and_column_is_defined(browser, tmp_path):
    shown_text(browser, MadeUpLens(tmp_path).export())
    assert all(browser.each(".cards > div", "node.querySelector('p').textContent"))
    defined = {name for names in browser.each("#results .meanings b", "node.textContent")
               for name in names.rstrip(":").split(", ")}
    columns = {name.strip() for name in browser.each("#results th", "node.firstChild.textContent")}
    assert defined and columns - defined == {"Incidence", "Wavelength"}


@pytest.mark.parametrize("copies", [1, 601], ids=["outlines", "image"])
@pytest.mark.parametrize("stored", [dict, in_format_1], ids=["format 2", "format 1"])
def test_footprints_have_their_sizes_holes_and_angles(browser, tmp_path, copies, stored):
    # A ring on the left, and on the right a fin that rises at 45 degrees; further copies lie below them.
    places = [[x, 0, -700 * level] for level in range(copies) for x in (-100, 100)]
    mesh = mesh_of([fin(99, 112), ring(50, 25)], [0, 1] * copies, places, np.array([0, np.pi / 4] * copies),
                   mesh_of_shape=[1, 0], stretch=[[2, 2, 1], [2, 0.25, 1]])
    shown_text(browser, MadeUpLens(tmp_path, mesh=stored(mesh)).export())
    picture = brightness(browser, "#layout .backdrop")
    pixel = 1.05 * 400 / picture.shape[1]

    def is_covered(x, y):
        return picture[int(picture.shape[0] / 2 - y / pixel), int(picture.shape[1] / 2 + x / pixel)] > 0.5
    assert all(is_covered(*point) for point in [(-175, 0), (-100, 75), (100, 0), (150, 50), (50, -50)])
    assert not any(is_covered(*point) for point in [(-100, 0), (-180, 80), (150, -50), (50, 50)])


def test_from_the_side_a_stretched_fin_is_as_wide_as_its_turned_corners(browser, tmp_path):
    mesh = mesh_of([fin(100, 100, 100)], [0, 1], [[0, 0, 0], [0, 0, 700]], np.radians([0, 60]), [0, 0],
                   stretch=[[4, 1, 1], [4, 1, 3]])
    shown_text(browser, MadeUpLens(tmp_path, mesh=mesh).export())
    plain, turned = browser.each("#layout figure:nth-child(2) use", "node.getBoundingClientRect().toJSON()")
    # The angle is rounded to 15 degrees, which moves a corner by up to 5 %.
    assert turned["width"] / plain["width"] == pytest.approx((400 * 0.5 + 100 * 0.75 ** 0.5) / 400, rel=0.05)
    assert turned["height"] / plain["height"] == pytest.approx(3, rel=0.01)


def test_a_plane_is_drawn_in_the_coordinates_of_the_case(browser, tmp_path):
    # The edges run backwards and are swapped. The waist, at x = 0 and z = 9000, is left of the middle and high.
    lens = MadeUpLens(tmp_path)
    lens.write_fields(grid(0, "xz", [3000, 0, 10000], [[0, 0, -4000], [-4000, 0, 0], [0, 0, 0]], (41, 41, 1), 1))
    shown_text(browser, lens.export())
    bright = brightness(browser, "#fields rect.edge")[3:-3, 3:-3] > 0.99
    assert np.argwhere(bright).mean(axis=0) / bright.shape == pytest.approx([0.25, 0.25], abs=0.03)


def test_twenty_thousand_atoms_make_a_small_page(browser, tmp_path):
    page = MadeUpLens(tmp_path, mesh=lens_mesh(160)).export()
    text = shown_text(browser, page)
    assert "20,108 atoms" in text and "close up" in text
    assert page.stat().st_size < 1e6


def test_a_hundred_thousand_distinct_sizes_make_a_small_page(browser, tmp_path):
    page = MadeUpLens(tmp_path, mesh=lens_mesh(358, sizes=100_000)).export()
    assert "coloured by radius" in shown_text(browser, page)
    assert page.stat().st_size < 1.5e6


def test_a_long_sweep_is_capped_says_so_and_keeps_its_resonance(browser, tmp_path):
    lens = MadeUpLens(tmp_path, range(400, 1300), [f"angle {i}" for i in range(9)], plane=None)
    lens.results["runs"][9 * 333]["directivity"]["value"] = 400
    page = lens.export()
    text = shown_text(browser, page)
    assert all(words in text for words in ("6 of 8,100 runs", "8 of the 9 incidences", "thinned to 800 points",
                                           "24 of 8,100 runs"))
    assert browser.each("#sweep figure:last-child .curve", "node.getBBox().height")[0] > 150
    assert page.stat().st_size < 3e6


def test_missing_numbers_and_an_opaque_substrate(browser, tmp_path):
    lens = MadeUpLens(tmp_path, (500, 600, 700), substrate=(-9, 1.5))
    for run in lens.results["runs"][1:]:
        run.update(error_estimate=None, energy_balance=None, accuracy_met=False, purcell_factor=None,
                   powers=dict.fromkeys(run["powers"]), focus={**dict.fromkeys(run["focus"]), "fwhm": [None, 700]})
        run["solver"].update(converged=False, residual=None)
    text = shown_text(browser, lens.export())
    assert "Not converged in 2 of 3 runs" in text and "Upper hemisphere" in text
    assert not any(words in text for words in ("Lower hemisphere", "None", "nan"))
