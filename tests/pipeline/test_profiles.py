"""Profiles, as far as they need no Slurm."""
import pytest

from harness import errors_of
from metavie.profile import Request, request_for


@pytest.mark.parametrize("text, words", [
    ("partiton = 'a'", "'partiton' is no key of a slurm profile; use scheduler, launcher, partition"),
    ("scheduler = 'local'\npartition = 'a'", "'partition' is no key of a local profile"),
    ("scheduler = 'pbs'", 'must be "local" or "slurm"'),
    ("partition = 3", "partition = 3: must be a string"),
    ("jobs = 0", "must be a whole number from 1"),
    ("time_margin = nan", "must be a number from 0"),
    ("launcher = 'srun'", "must be a list of strings"),
    ("launcher = []", "must be a command"),
    ("sbatch_options = ['-p', 'a']", "must be long options"),
    ("[environment]\nA = 1", "whose values are strings"),
    ("partition = ", "is not TOML"),
], ids=str)
def test_a_wrong_profile_is_refused_before_anything_is_written(project, text, words):
    project.write_profile(text)
    done = project.run()
    [message] = errors_of(done)
    assert done.returncode == 2 and "profile.toml: " in message and words in message
    assert not project.out.exists()


def test_an_unknown_profile_is_told_of_the_known_ones(project):
    project.profile = "slrum"
    done = project.run()
    assert done.returncode == 2 and "--profile takes local, slurm, or a folder" in errors_of(done)[0]


def test_slurm_needs_a_count_of_ranks_and_its_commands(project):
    project.profile = "slurm"
    done = project.run(ranks=None)
    assert done.returncode == 2 and "needs --ranks N" in errors_of(done)[0]
    done = project.run(env={"PATH": str(project.folder), "ASAN_OPTIONS": "detect_leaks=0"})
    assert done.returncode == 1 and "sbatch is not on the PATH" in errors_of(done)[0]
    assert not project.out.exists()


def test_a_launcher_that_is_missing_is_named(solved):
    solved.write_case({"outputs": {"points": [[0, 0, 400]]}})
    solved.write_profile("scheduler = 'local'\nlauncher = ['no-such-launcher', '{ranks}']")
    done = solved.run(ranks=2)
    [message] = errors_of(done)
    assert done.returncode == 1 and "no-such-launcher cannot be started" in message and "profile" in message


def test_a_request_is_the_estimate_with_its_margins_rounded_up():
    """The formulas are those of docs/clusters.md."""
    estimate = {"ranks": 3, "rank_bytes": 100.2 * 2 ** 20, "seconds": 100}
    margins = {"memory_margin": 2, "extra_megabytes": 50, "time_margin": 4, "extra_minutes": 5}
    assert request_for(estimate, margins) == Request(ranks=3, megabytes=251, minutes=12)
    assert request_for(estimate, dict.fromkeys(margins, 0)) == Request(ranks=3, megabytes=1, minutes=1)
