"""gridprop view"""

from argparse import Namespace

from gridprop.tasks.viewer.server import view


def main(arguments: Namespace) -> None:
    view(
        arguments.source,
        port=arguments.port,
        browser=not arguments.no_browser,
        path=arguments.output,
        overwrite=arguments.overwrite,
    )
