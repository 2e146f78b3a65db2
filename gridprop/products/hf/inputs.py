"""The inputs of `hf`, and the circuit that they describe."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Annotated, Self

from gridprop.backends import Backend
from gridprop.core import ranges
from gridprop.core.arrays import Values
from gridprop.declare.inputs import Group, Input, Inputs, PerEntry, PerLane, idle_if
from gridprop.declare.kinds import Choice, Custom, Flag, Frequency, Hour, Number, to_path
from gridprop.declare.product import Setup
from gridprop.errors import InputError
from gridprop.p372 import Environment
from gridprop.p533 import METHODS, Circuit, DigitalSystem, Method
from gridprop.p533.methods import DEFAULT_METHOD
from gridprop.p1239 import Atlas
from gridprop.products import common
from gridprop.products.hf.antenna_inputs import AntennaInputs
from gridprop.products.hf.atlas_file import read_atlas
from gridprop.products.hf.background import Atlases, LoadedAtlas, background_atlas, own_atlas
from gridprop.products.hf.corrected_atlas import ATLAS_SECONDS, corrected_atlas
from gridprop.products.ionosphere import corrections
from gridprop.products.ionosphere.corrections import CorrectedDay
from gridprop.products.ionosphere.ionosondes import IonosondeInputs
from gridprop.products.solar import inputs as solar

# Bandwidth in Hz and required SNR in dB. docs/hf.md gives the basis of each.
SYSTEMS = {
    "am": (9000.0, 34.0),
    "ssb": (3000.0, 12.0),
    "cw": (500.0, 4.0),
    "ft8": (2500.0, -20.0),
    "wspr": (2500.0, -28.0),
}

FREQUENCY = common.frequency_input(
    Frequency.within(ranges.HF_FREQUENCY, hint=common.frequency_hint),
    caution=(
        lambda f: f < 2.0,
        "P.533 is meant for 2 to 30 MHz. Results below 2 MHz are extrapolated.",
    ),
)
HOUR = replace(
    common.HOUR, kind=Hour.within(ranges.HOUR, whole=True), description="whole hour UT; 24 is 0"
)
BANDWIDTH = Input("receiver bandwidth", Number.within(ranges.BANDWIDTH), 3000)
REQUIRED_SNR = Input(
    "SNR that the service needs in that bandwidth", Number.within(ranges.REQUIRED_SNR), 10
)
SYSTEM = Input(
    "preset for bandwidth_hz and required_snr_db",
    Choice(SYSTEMS),
    None,
    stands_for=("bandwidth_hz", "required_snr_db"),
    only_a_default=True,
)
MODULATION = Input(
    "digital uses the next three",
    Choice({"analog": False, "analogue": False, "digital": True}),
    "analog",
    name="modulation",
)
AMPLITUDE_RATIO = Input(
    "A: weaker modes than this do no harm", Number.within(ranges.AMPLITUDE_RATIO), None
)
TIME_WINDOW = Input(
    "Tw: delay spread that the modem can use", Number.within(ranges.TIME_WINDOW), None
)
FREQUENCY_WINDOW = Input(
    "Fw: whole frequency spread that it can use", Number.within(ranges.FREQUENCY_WINDOW), None
)
ATLAS = Custom(
    "a NetCDF cube, or a folder of ionosMM.bin",
    lambda value, folder: read_atlas(to_path(value, folder)),
    is_file=True,
)
PERCENT_DAYS = Input(
    "share of days for the `_exceeded` variables", Number.within(ranges.PERCENT_DAYS), 90
)


@dataclass(frozen=True, kw_only=True, eq=False)
class TransmitterInputs(common.AtTransmitter):
    long_path: Annotated[PerLane, Input("go the long way round", Flag(), False)]
    frequency_mhz: Annotated[PerEntry, FREQUENCY]
    power_kw: Annotated[PerLane, Input("transmitter power", common.POWER, 1)]
    power_w: Annotated[PerLane | None, common.POWER_W]
    antenna: Annotated[AntennaInputs, Group("tx_", "transmitting")]


@dataclass(frozen=True, kw_only=True, eq=False)
class ReceptionInputs(common.AtReceiver):
    """All that the transmitters of a network share: the receiver, the time and the method."""

    when: Annotated[solar.SolarInputs, Group()]
    hour: Annotated[PerEntry, HOUR]
    bandwidth_hz: Annotated[PerLane, BANDWIDTH]
    required_snr_db: Annotated[PerLane, REQUIRED_SNR]
    system: Annotated[PerLane | None, SYSTEM]
    noise: Annotated[PerLane, common.NOISE]
    method: Annotated[Method, Input("edition of P.533", Choice(METHODS), DEFAULT_METHOD.name)]
    antenna: Annotated[AntennaInputs, Group("rx_", "receiving")]
    is_digital: Annotated[bool, MODULATION]
    amplitude_ratio_db: Annotated[PerLane | None, AMPLITUDE_RATIO]
    time_window_ms: Annotated[PerLane | None, TIME_WINDOW]
    frequency_window_hz: Annotated[PerLane | None, FREQUENCY_WINDOW]
    atlas: Annotated[Atlases | None, Input("your own foF2 and M(3000)F2", ATLAS, None)]
    measured: Annotated[IonosondeInputs, Group()]

    @property
    def corrected_day(self) -> CorrectedDay | None:
        if not self.measured.ionosondes:
            return None
        return CorrectedDay.of(self.measured, self.when, "ccir")

    @property
    def setup(self) -> Setup:
        seconds, held = corrections.setup(self.measured, self.when)
        return Setup(seconds + ATLAS_SECONDS * self.measured.corrects(self.when), held)

    def atlas_on(self, backend: Backend) -> Atlas:
        """Return the atlas for lanes that share a correction, or that have none."""
        if (day := self.corrected_day) and self.measured.corrects(self.when):
            return corrected_atlas(backend, day)
        return background_atlas(backend, self.atlas, self.when)

    @property
    def digital(self) -> DigitalSystem | None:
        if not self.is_digital:
            return None
        return DigitalSystem(self.amplitude_ratio_db, self.time_window_ms, self.frequency_window_hz)

    @property
    def numpy_only(self) -> str | None:
        return "The method iturhfprop" if self.method.program_slips else None

    @property
    def credits(self) -> list[str]:
        maps = "the job's own atlas" if self.atlas else "the CCIR maps of ITU-R P.1239"
        return [
            f"foF2 and M(3000)F2 are from {maps}.",
            *self.measured.credits(self.when),
            common.NOISE_SOURCE,
        ]

    def with_atlas_loaded(self) -> Self:
        return (
            replace(self, atlas=LoadedAtlas(own_atlas(self.atlas, self.when)))
            if self.atlas
            else self
        )

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        windows = "amplitude_ratio_db time_window_ms frequency_window_hz"
        has_both = {"bandwidth_hz", "required_snr_db"} <= {*self.given}
        return idle_if(not self.is_digital, windows, 'without modulation = "digital"') | idle_if(
            has_both, "system", "beside both bandwidth_hz and required_snr_db"
        )

    def check(self, frequency_mhz: Values) -> None:
        needed = self.digital._asdict() if self.digital else {}
        if missing := [name for name, value in needed.items() if value is None]:
            raise InputError(f"Digital modulation needs {' and '.join(missing)}.")
        if self.atlas and self.measured.ionosondes:
            raise InputError(
                "Give atlas or ionosondes, not both: ionosondes correct the CCIR maps."
            )
        self.measured.check(self.when)
        self.with_atlas_loaded()
        self.antenna.warn(frequency_mhz)


@dataclass(frozen=True, kw_only=True, eq=False)
class HfInputs(Inputs):
    transmitter: Annotated[TransmitterInputs, Group()]
    reception: Annotated[ReceptionInputs, Group()]
    percent_days: Annotated[PerLane, PERCENT_DAYS]

    @property
    def antennas(self) -> tuple[AntennaInputs, AntennaInputs]:
        return self.transmitter.antenna, self.reception.antenna

    @property
    def circuit(self) -> Circuit:
        transmitter, reception = self.transmitter, self.reception
        return Circuit(
            tx=transmitter.tx_place,
            rx=reception.rx_place,
            month=reception.when.month,
            hour=common.on_axis(reception.hour, 0, 2),
            r12=reception.when.r12,
            frequency_mhz=common.on_axis(transmitter.frequency_mhz, 1, 2),
            long_path=transmitter.long_path,
            power_kw=transmitter.power_kw,
            bandwidth_hz=reception.bandwidth_hz,
            required_snr_db=reception.required_snr_db,
            percent_days=self.percent_days,
            environment=Environment(*reception.noise),
            tx_antenna=transmitter.antenna.built,
            rx_antenna=reception.antenna.built,
            digital=reception.digital,
            method=reception.method,
            atlas=own_atlas(reception.atlas, reception.when) if reception.atlas else None,
        )
