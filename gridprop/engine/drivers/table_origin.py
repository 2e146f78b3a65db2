"""What a table's results rest on, gathered as its batches of rows are computed."""

from collections.abc import Collection
from dataclasses import dataclass, field

from gridprop.declare.inputs import Inputs
from gridprop.declare.product import Product
from gridprop.products.solar import inputs as solar
from gridprop.version import __version__


@dataclass
class TableOrigin:
    product: Product
    _methods: set[str] = field(default_factory=set)
    _sources: set[str] = field(default_factory=set)
    _forecasts: set[solar.Forecast] = field(default_factory=set)

    def note_inputs(self, inputs: Inputs) -> None:
        self._methods.add(self.product.method(inputs))
        self._sources.update(self.product.credits(inputs))

    def note_activity(self, activity: solar.Activity, given: Collection[str]) -> None:
        self._sources.add(solar.series_source(given))
        if activity.forecast and activity.is_forecast.any():
            self._forecasts.add(activity.forecast)

    @property
    def marks(self) -> dict[str, str]:
        """They have the names of a cube's attributes."""
        return {
            "title": self.product.title,
            "product": self.product.name,
            "method": ", ".join(sorted(self._methods)),
            "source": " ".join([f"{self.product.title}.", *sorted(self._sources)]),
            "gridprop_version": __version__,
        } | ({"forecast": min(self._forecasts).text} if self._forecasts else {})
