"""The model's interpreter, on PTX that is small enough to work by hand."""

import struct

import numpy as np
import pytest

from tools.gpu_model.module import Module

pytestmark = pytest.mark.model
# Odd threads store three times their number, and even ones its half, and then all add 100.
KERNEL = """
.visible .entry k(.param .u64 out)
{
ld.param.u64 %rd1, [out];
mov.u32 %r1, %tid.x;
and.b32 %r2, %r1, 1;
setp.eq.s32 %p1, %r2, 0;
@%p1 bra EVEN;
mul.lo.s32 %r3, %r1, 3;
bra.uni BOTH;
EVEN:
shr.u32 %r3, %r1, 1;
BOTH:
add.s32 %r3, %r3, 100;
mad.wide.u32 %rd2, %r1, 4, %rd1;
st.global.u32 [%rd2], %r3;
ret;
}
"""


def launched(text, threads):
    out = np.zeros(40, np.uint32)
    start = out.ctypes.data
    module = Module(text)
    module.launch("k", 1, threads, [struct.pack("Q", start)], [(start, start + out.nbytes)], 0)
    return module, out


def test_lanes_part_at_a_branch_and_meet_again():
    module, out = launched(KERNEL, 40)
    assert out.tolist() == [100 + (3 * i if i % 2 else i // 2) for i in range(40)]
    store = module.opcodes.index("st.global.u32")
    assert (module.warp_counts[store], module.lane_counts[store]) == (2, 40)
    assert module.traffic_bytes.tolist() == [0, 160]


@pytest.mark.parametrize(
    ("written", "wrong", "threads", "message"),
    [
        ("", "", 41, "outside the kernel's arrays"),
        ("[%rd2]", "[%rd2+2]", 1, "misaligned"),
        ("st.global.u32 [%rd2]", "st.local.u32 [%r1]", 1, "outside the stack"),
        ("st.global", "st.shared", 1, "does not know"),
    ],
)
def test_a_bad_access_is_a_fault(written, wrong, threads, message):
    with pytest.raises(RuntimeError, match=message):
        launched(KERNEL.replace(written, wrong), threads)
