"""The output of NEC as an antenna file."""

import pytest

pytestmark = pytest.mark.usefixtures("samples")


def test_nec_gains(cli):
    """The gains are those that the files print. By hand, 5.90 dB at 16.86 % is −1.8 dBi."""
    assert "peak -1.8 dBi" in cli("antenna", "directive_gain.out", "--frequency", 7.1).err
    both_ways = cli("antenna", "theta_both_ways.out", "--frequency", 7.1).err
    assert "peak 5.8 dBi" in both_ways
    assert "free space" not in both_ways


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("antenna directive_gain.nec --frequency 7.1", "Run NEC on it first"),
    ],
)
def test_refusals(refused, command, words):
    assert words in refused(*command.split())
