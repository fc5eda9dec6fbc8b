"""The manual's commands, figures and links. All are read from its pages, so that none can drift."""
import json
import os
import re
import shutil
import sys
from functools import cache
from typing import NamedTuple

import pytest

from harness import IN_CONDA, REPOSITORY, STAGES, cross_sections, execute, remade

README, DOCS = REPOSITORY / "README.md", REPOSITORY / "docs"
FIRST_LENS = DOCS / "first-lens.md"
PAGES = [README, *sorted(DOCS.glob("*.md"))]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
NUMBER = r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
OPTIONAL = re.compile(r"\[(.*?)\]")
# What a user who is not root, and has cores enough, does not need.
MPI_SETTINGS = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_hwloc_base_binding_policy": "none",
                "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}


class Block(NamedTuple):
    language: str
    text: str


def blocks_of(text):
    return [Block(*found) for found in FENCED.findall(text)]


def scripts_of(text):
    return [block.text for block in blocks_of(text) if block.language == "sh"]


def paste(script, build_dir, folder):
    """Runs a block as a user would who has the programs on the path, and returns what it prints."""
    environment = {**MPI_SETTINGS, **os.environ, "PATH": f"{build_dir / 'bin'}:{os.environ['PATH']}"}
    done = execute(["bash", "-e", "-c", script.replace("/usr/bin/python3", sys.executable)], cwd=folder,
                   env=environment)
    assert done.returncode == 0, script + done.stdout + done.stderr
    return done.stdout


def results_in(folder):
    return json.loads((folder / "results.json").read_text())


# The first lens.

def agrees(quoted, printed):
    """A count must be equal. A measure may be off by the default accuracy, or by one in its last digit."""
    if "." not in quoted:
        return float(quoted) == float(printed)
    digits, _, exponent = quoted.partition("e")
    last_digit = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return float(printed) == pytest.approx(float(quoted), rel=0.01, abs=1.01 * last_digit)


def is_quote_of(quote, line):
    """Three dots stand for anything, and spacing is free."""
    pieces = re.split(rf"(\.\.\.|{NUMBER}|\s+)", quote.strip())
    numbers = [piece for piece in pieces if re.fullmatch(NUMBER, piece)]
    pattern = "".join(".*" if piece == "..." else f"({NUMBER})" if piece in numbers else r"\s+" if piece.isspace()
                      else re.escape(piece) for piece in pieces)
    found = re.fullmatch(pattern, line.strip())
    return bool(found) and all(map(agrees, numbers, found.groups()))


@pytest.mark.parametrize("quote, holds", [
    ("Atoms: 69. Ey: 5.19-1.45j", True), ("Atoms:  69. ... 5.2-1.46j", True), ("Atoms: 70. ...", False),
    ("... 5.3-1.45j", False), ("... 5.19+1.45j", False), ("Kinds: 69. ...", False), ("Atoms: 69.", False)])
def test_a_quote_holds_only_with_the_same_words_and_figures(quote, holds):
    assert is_quote_of(quote, "Atoms: 69. Ey: 5.19-1.45j") == holds


@pytest.fixture(scope="module")
def first_lens(build_dir, tmp_path_factory):
    """Follows the page. Returns the output folder, and each `text` block with the output of the commands before it."""
    folder, printed, quotes = tmp_path_factory.mktemp("first lens"), "", []
    for block in blocks_of(FIRST_LENS.read_text()):
        assert block.language in ("sh", "text")
        if block.language == "sh":
            printed = paste(block.text, build_dir, folder)
        else:
            quotes.append((block.text, printed))
    return folder / "lens", quotes


def test_the_first_lens_prints_what_its_page_quotes(first_lens):
    _, quotes = first_lens
    assert quotes
    for quoted, printed in quotes:
        lines = iter(printed.splitlines())  # So the order counts too.
        for quote in filter(None, quoted.splitlines()):
            assert any(is_quote_of(quote, line) for line in lines), f"{quote!r} is not in:\n{printed}"


def test_a_new_output_of_the_first_lens_reruns_postproc_alone_and_enters_the_report(first_lens):
    out, _ = first_lens
    assert remade(results_in(out)) == ["postproc"]
    assert {"Focus", "Fields"} <= set(re.findall(r"<h2[^>]*>(.*?)</h2>", (out / "report.html").read_text()))


# The synopses of docs/commands.md.

def synopsis(heading, with_options=False):
    """The commands under that heading, on the case and the output folder of a Project."""
    section = (DOCS / "commands.md").read_text().partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    script = OPTIONAL.sub(r"\1" if with_options else "", scripts_of(section)[0])
    values = {"CASE": "case", "DIR": "out", "N": "2", "NAME": "local", "GB": "8", "W": "600"}
    script = script.replace("--library DIR", "--library shared").replace("--dry-run", "")
    return re.sub(r"\b[A-Z]+\b", lambda word: values[word[0]], script)


# docs/commands.md promises 1e-4 between numbers of ranks.
def test_the_chain_of_tools_gives_the_answer_of_the_driver(project, solved_once, build_dir):
    script = synopsis("The tools")
    assert re.findall(r"metavie-(\S+)", script) == STAGES
    paste(script, build_dir, project.folder)
    assert cross_sections(results_in(project.folder)) == pytest.approx(cross_sections(solved_once.results()), rel=1e-4)


@pytest.mark.parametrize("with_options", [False, True])
def test_the_synopsis_of_run_solves(project, solved_once, build_dir, with_options):
    paste(synopsis("metavie run", with_options), build_dir, project.folder)
    assert cross_sections(project.results()) == pytest.approx(cross_sections(solved_once.results()), rel=1e-4)


def test_the_synopsis_of_plan_counts_the_atoms(project, build_dir):
    assert paste(synopsis("metavie plan"), build_dir, project.folder).startswith("Atoms: 3.")
    plan = json.loads(paste(synopsis("metavie plan", with_options=True), build_dir, project.folder))
    assert (plan["atoms"], plan["ranks"]) == (3, 2)


# Every other command.

def commands_of(script):
    """The words of each, with its optional parts. One that runs another counts as two."""
    for line in OPTIONAL.sub(r"\1", script.replace("\\\n", " ")).splitlines():
        for command in re.split(r"&&|\|\|?|;", re.sub(r"(^|\s)#.*", "", line)):
            words = command.split()
            while words and (words[0] in ("sudo", "export") or "=" in words[0]):
                del words[0]
            own = {"mpirun": 3, "scripts/local-slurm": 1}.get(words[0], len(words)) if words else 0
            yield from filter(None, (words[:own], words[own:]))


def shown_commands():
    return [pytest.param(words, id=f"{page.name}: {' '.join(words[:3])}") for page in PAGES if page != FIRST_LENS
            for script in scripts_of(page.read_text()) for words in commands_of(script)]


@cache
def help_of(*command):
    done = execute([*command, "--help"], env={**MPI_SETTINGS, **os.environ})
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("words", shown_commands())
def test_the_program_exists_and_its_help_knows_each_flag(words, build_dir):
    name = words[0].removeprefix("build/release/bin/")
    folder = build_dir / "bin" if name.startswith("metavie") else REPOSITORY if "/" in name else None
    program = shutil.which(folder / name if folder else name)
    if not program and (name == "apt" or (IN_CONDA and name == "snakemake")):
        pytest.skip(f"{name} is not at hand")
    assert program
    subcommand = words[1:2] if name == "metavie" and not words[1].startswith("-") else []
    known = re.findall(r"(?<![\w-])--?\w[\w-]*", help_of(program, *subcommand))
    known += ["-n"] * (name == "mpirun")  # The MPI standard names it; Open MPI 5's help lists no flag.
    assert [word for word in words if word.startswith("-") and word.partition("=")[0] not in known] == []
    examples = [word[word.index("examples/"):] for word in words if "examples/" in word]
    assert [path for path in examples if not (REPOSITORY / path).exists()] == []


# Links.

def prose_of(page):
    return FENCED.sub("", page.read_text())


def links_of(text):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", text)) if "://" not in link]


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {f"{name}-{names[:i].count(name)}" if name in names[:i] else name for i, name in enumerate(names)}


def resolves(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


def test_every_link_and_anchor_resolves():
    links = [(link, page) for page in PAGES for link in links_of(prose_of(page))]
    assert any("#" in link for link, _ in links)
    assert [f"{page.name}: {link}" for link, page in links if not resolves(link, page)] == []


def test_the_table_of_the_readme_lists_every_page_once():
    listed = re.findall(r"^\| \[.*?\]\((docs/.*?)\) \|", README.read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(f"docs/{page.name}" for page in DOCS.glob("*.md"))
