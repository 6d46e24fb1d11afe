"""What the commands read, and the cautions that they print."""

import json

import pytest


def test_a_memory_may_come_in_any_layout_or_from_an_exported_file(hsviz_command):
    def result(flags):
        printed = hsviz_command(f"run himmelblau --hms 2 --ni 20 --json {flags}")
        return json.loads(printed.out), printed.err

    plain, _ = result("--memory=3,1 --memory=-1.5,4 --table m.csv --data memory --gn 0")
    assert plain != result("")[0]
    assert result("--memory '[3 1; -1.5 4]'") == (plain, "")
    for flags in ("--memory '1\t3\t1' --memory '2\t-1.5\t4'", "--memory m.csv"):
        again, cautions = result(flags)
        assert again == plain and "left out" in cautions.lower()
    assert "has 3 values" in hsviz_command("run himmelblau --memory 5,3,2", status=2).err


@pytest.mark.parametrize(
    ("line", "caution"),
    [
        ("run --formula 'x^(1/3)' --bounds=-8:8 --ni 90", "undefined"),
        ("run --formula 'x^(1/3)' --bounds=-8:8 --ni 90 --csv h.csv", "undefined"),
        ("run --formula x^2 --bounds=-5:5 --optimum 20 --ni 9", "beats the stated optimum"),
        ("compare --formula 'x^(1/3)' --bounds=-8:8 --ni 30 --runs 2", "undefined"),
    ],
)
def test_a_caution_goes_to_standard_error_once(hsviz_command, line, caution):
    printed = hsviz_command(f"{line} --json")
    cautions = [text for text in printed.err.splitlines() if text.startswith("Caution: ")]
    assert sum(caution in text for text in cautions) == 1
    assert json.loads(printed.out)


def test_a_known_optimum_is_for_the_formula_alone(hsviz_command, tmp_path):
    line = (
        "compare sphere --formula 'x^2 + 7' --bounds=-5:5 --optimum 7 --runs 2 --ni 9 --save e.json"
    )
    hsviz_command(line)
    problems = json.loads((tmp_path / "e.json").read_text())["problems"]
    assert [each.get("optimum") for each in problems] == [None, 7]
