import csv

from harness import ARTIFACTS, errors_of, execute


def micro_benchmarks(build_dir, *arguments):
    return execute([build_dir / "benchmarks/micro/micro-benchmarks", *arguments])


def test_each_loop_is_counted_and_the_output_folder_is_left_alone(build_dir, solved):
    before, table = sorted(solved.out.rglob("*")), solved.folder / "table.csv"
    done = micro_benchmarks(build_dir, solved.case_file, solved.out / ARTIFACTS["compress"],
                            f"--benchmark_out={table}", "--benchmark_out_format=csv")
    assert done.returncode == 0, done.stderr
    lines = table.read_text().splitlines()
    rows = csv.DictReader(line for line in lines if line.startswith(("name,", '"')))
    flops = {row["name"].split("/iterations")[0]: float(row["GFlop"]) for row in rows}
    assert list(flops) == ["kernels", "self block", "product/1", "product/2", "product/8"]
    assert 7.99 < flops["product/8"] / flops["product/1"] < 8.01
    assert sorted(solved.out.rglob("*")) == before


def test_a_wrong_artifact_is_refused(build_dir, solved):
    done = micro_benchmarks(build_dir, solved.case_file, solved.out / ARTIFACTS["assemble"])
    assert done.returncode != 0 and "blocks.h5" in errors_of(done)[0]
