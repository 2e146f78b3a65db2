"""What transmitters may share in a launch follows from the declarations of their inputs."""

from dataclasses import dataclass
from typing import Annotated

from gridprop.declare.form import Form
from gridprop.declare.inputs import Input, PerLane
from gridprop.declare.kinds import ANY_NUMBER
from gridprop.products.hf.inputs import TransmitterInputs
from gridprop.products.network.batches import side_by_side, what_must_agree


@dataclass(frozen=True, kw_only=True, eq=False)
class WithNewInputs(TransmitterInputs):
    feeder_loss_db: Annotated[PerLane, Input("one for each lane", ANY_NUMBER, 0)]
    tilt: Annotated[PerLane | None, Input("one that may be absent", ANY_NUMBER, None)]
    phases: Annotated[float, Input("one for the whole launch", ANY_NUMBER, 1)]


FORM = Form(name="a transmitter", inputs_type=WithNewInputs)


def transmitter(**inputs):
    typed = {"tx": "JO22", "frequency_mhz": 9.5} | inputs
    return FORM.complete({name: FORM.parse(name, value) for name, value in typed.items()})


def test_a_new_input_reaches_a_shared_launch():
    each = [transmitter(feeder_loss_db=loss, tilt=-loss, phases=3) for loss in (1, 2)]
    assert what_must_agree(each[0]) == what_must_agree(each[1])
    launch = side_by_side(each, lanes=2)
    assert launch.feeder_loss_db.tolist() == [1, 1, 2, 2]
    assert launch.tilt.tolist() == [-1, -1, -2, -2]
    assert launch.phases == 3


def test_a_new_input_that_cannot_differ_by_lane_parts_the_launches():
    kinds = [transmitter(), transmitter(phases=3), transmitter(tilt=5)]
    assert len({what_must_agree(each) for each in kinds}) == 3
