import numba

from reefgui.base.streams import final
from reefgui.models.library import list_models
from reefgui.project.first_kernels import first_kernels
from reefgui.project.setup import Setup
from reefgui.project.snapshot import stream_snapshot


def test_what_a_first_launch_compiles_is_what_the_first_view_calls():
    model = list_models()[0]
    final(stream_snapshot(Setup.of(model), (), None))
    for kernel, arguments in first_kernels(model):
        assert tuple(map(numba.typeof, arguments)) in kernel.made().signatures, kernel.made()
