"""What a table's results rest on, gathered as its batches of rows are computed."""

from dataclasses import dataclass, field

from gridprop.declare.inputs import Inputs
from gridprop.declare.product import Product
from gridprop.products.solar.activity import Activity, Forecast
from gridprop.version import __version__


@dataclass
class TableOrigin:
    product: Product
    _methods: set[str] = field(default_factory=set)
    _credits: set[str] = field(default_factory=set)
    _forecasts: set[Forecast] = field(default_factory=set)

    def note_inputs(self, inputs: Inputs) -> None:
        self._methods.add(self.product.method(inputs))
        self._credits.update(self.product.credits(inputs))

    def note_activity(self, activity: Activity) -> None:
        self._credits.add(activity.credit)
        if activity.forecast and activity.is_forecast.any():
            self._forecasts.add(activity.forecast)

    @property
    def marks(self) -> dict[str, str]:
        """Return the marks of origin, under the names that a cube's attributes have."""
        return {
            "title": self.product.title,
            "product": self.product.name,
            "method": ", ".join(sorted(self._methods)),
            "source": " ".join([f"{self.product.title}.", *sorted(self._credits)]),
            "gridprop_version": __version__,
        } | ({"forecast": min(self._forecasts).text} if self._forecasts else {})
