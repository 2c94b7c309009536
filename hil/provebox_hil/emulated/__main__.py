"""The emulated box's process. `EmulatedRig` starts it."""

import sys
import time
from pathlib import Path

from provebox_hil.emulated.pico import Pico
from provebox_hil.emulated.rig import SUSPENDED_NAME, attach_converters
from provebox_hil.emulated.wiring import Buses, PlantWiring
from provebox_hil.virtual.plants import OUTPUTS, make_plant
from provebox_hil.virtual.server import Server
from provebox_hil.wires import NS_PER_S

_TURN_NS = 2_000_000


def main() -> None:
    server = Server(sys.argv)
    board, scenario = server.config["board"], server.config["scenario"]
    pico = Pico.resume(Path(server.config["folder"], SUSPENDED_NAME).read_bytes())
    plant = make_plant(server.config)
    wiring = PlantWiring(pico, board["pins"], plant, scenario["box"]["clock_error"])
    models = attach_converters(Buses(pico), board, wiring.current_mA, scenario["box"]["front_end"])
    server.actions.update(
        play=wiring.start,
        ended=lambda: plant.ended(wiring.true_ns),
        truth=plant.truth,
        work=plant.work,
        converters=models.control,
        reset=pico.reset,
        observe=lambda: {
            "now_ns": pico.now_ns,
            "outputs": [name for name in OUTPUTS if pico.pin(board["pins"][name])],
            "mishaps": plant.mishaps,
            "resets": pico.resets,
        },
    )
    server.ready()
    while True:
        began_s, began_ns = time.monotonic(), pico.now_ns
        pico.run_to_event(_TURN_NS)
        server.send(pico.usb.take())
        # A sleeping chip could outrun the wall clock, and then its host would seem silent.
        ahead_s = (pico.now_ns - began_ns) / NS_PER_S - (time.monotonic() - began_s)
        pico.usb.send(server.wait(max(0, ahead_s)))


if __name__ == "__main__":
    main()
