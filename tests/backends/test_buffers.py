import numpy as np

from gridprop.backends import buffers


def test_memory_is_used_again_only_when_no_view_of_it_is_left():
    shape = (4, buffers.LEAST_BYTES // 4)
    view = buffers.empty(shape, np.int16)[1:].reshape(3, -1)[..., :5]
    other = buffers.empty(shape, np.int16)
    assert not np.shares_memory(view, other)
    address = view.ctypes.data - 2 * shape[1]
    del view
    assert buffers.empty(shape, np.int16).ctypes.data == address
