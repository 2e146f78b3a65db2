"""gridprop validate tec"""

from argparse import Namespace
from pathlib import Path

from gridprop.errors import require_extra
from gridprop.products.satellite.tec_maps import to_tec_maps
from gridprop.tasks.validation.tec import score_arcs, score_next_days


def main(arguments: Namespace) -> None:
    if arguments.output:
        require_extra("matplotlib", extra="plot", purpose="A picture")
        from gridprop.tasks.plots.files import STILL_FORMATS, picture_path, save_still
        from gridprop.tasks.validation.tec_picture import draw_scores

        picture_path(arguments.output, overwrite=arguments.overwrite, formats=STILL_FORMATS)
    maps = to_tec_maps(arguments.file, Path())
    if arguments.arcs:
        title = "Slant TEC along arcs, less the error at each arc's top"
        scores = score_arcs(maps, arguments.arcs, arguments.backend)
    else:
        title = "Vertical TEC of each day, from the maps of the days before"
        scores = score_next_days(maps, arguments.backend)
    print(f"{title}: predicted less measured, in TECU\n")
    print(f"{'':28}{'from the date alone':>22}{'with the maps':>18}")
    print(f"{'':20}{'count':>8}{'bias':>14}{'RMS':>8}{'bias':>10}{'RMS':>8}")
    for group, count, plain_bias, plain_rms, bias, rms in scores.itertuples():
        print(f"{group:20}{count:8}{plain_bias:+14.2f}{plain_rms:8.2f}{bias:+10.2f}{rms:8.2f}")
    if arguments.output:
        save_still(draw_scores(scores, title), arguments.output, overwrite=arguments.overwrite)
