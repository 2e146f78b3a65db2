"""gridprop validate"""

from argparse import Namespace

from gridprop.validation.d1 import score_d1


def main(arguments: Namespace) -> None:
    scores, without_mode = score_d1(
        arguments.file, method=arguments.method, backend=arguments.backend
    )
    print(f"{arguments.method} on data bank D1: predicted less measured field strength, in dB\n")
    print(f"{'':36}{'count':>7}{'bias':>8}{'RMS':>8}")
    for group, count, bias, rms in scores.itertuples():
        print(f"{group:36}{count:7}{bias:+8.2f}{rms:8.2f}")
    if without_mode:
        print(f"\nLeft out: {without_mode} measurements for which the method finds no mode.")
