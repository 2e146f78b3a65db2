import pytest


@pytest.mark.parametrize(
    ("method", "count", "bias", "rms", "rms_to_7000"),
    [
        ("p533-14-fitted", 16268, -0.27, 9.19, 8.54),
        ("p533-14", 16268, 1.41, 9.48, 8.98),
        ("p533-9", 16220, 0.08, 9.65, 9.26),
        ("iturhfprop", 16268, -0.34, 9.59, 9.12),
    ],
)
def test_d1_scores(shared, cli, method, count, bias, rms, rms_to_7000):
    lines = cli(
        "validate", "d1", shared / "data/d1/dbank_d1.txt", "--method", method
    ).out.splitlines()
    rows = {
        line[:36].strip(): [float(word) for word in line[36:].split()]
        for line in lines[3:]
        if line[:4] not in ("", "Left")
    }
    assert rows["all"] == pytest.approx([count, bias, rms], abs=0.03)
    assert rows["to 7000 km"][2] == pytest.approx(rms_to_7000, abs=0.03)
    for grouping in ("distance", "frequency", "hour"):
        assert sum(row[0] for name, row in rows.items() if name.startswith(grouping)) == count


def test_a_damaged_d1_names_the_line(shared, refused, tmp_path):
    lines = (shared / "data/d1/dbank_d1.txt").read_text().splitlines()
    lines[204] = lines[204][:40]
    (tmp_path / "d1.txt").write_text("\n".join(lines))
    assert "line 205" in refused("validate", "d1", "d1.txt")


def test_the_calibration_is_repeated_and_cross_validated(shared, cli):
    printed = cli("validate", "d1", shared / "data/d1/dbank_d1.txt", "--cross-validate").out
    rows = [line[36:].split() for line in printed.splitlines()[3:7]]
    assert [int(row[0]) for row in rows] == [4648, 4648, 16268, 16268]
    assert [float(row[2]) for row in rows] == pytest.approx([10.64, 9.48, 9.19, 8.82], abs=0.015)
    assert "16 sites: a = 7.2 dB, b = 92 dB" in printed
    assert "7 of the 9" in printed


@pytest.mark.long
def test_the_medians_of_two_ionosondes_lower_the_error(shared, cli):
    medians = shared / "data/ionosondes/ionosonde_slough_stanley.csv"
    printed = cli("validate", "d1", shared / "data/d1/dbank_d1.txt", "--ionosondes", medians).out
    # A separate prototype gained 0.31 dB on the 92 % of D1 that has medians: 9.19 becomes 8.90.
    assert float(printed.splitlines()[3].split()[-1]) == pytest.approx(8.90, abs=0.07)
