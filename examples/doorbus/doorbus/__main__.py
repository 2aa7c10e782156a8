"""`python -m doorbus` plays a door on this computer's loopback address, until Ctrl-C."""

import argparse
from contextlib import suppress

from doorbus.door import Door
from railbus.live import Loop, UdpServer

parser = argparse.ArgumentParser(prog="python -m doorbus", description="Play a door on UDP.")
parser.add_argument("port", type=int, nargs="?", default=9000)

with Loop(on_note=print) as loop, suppress(KeyboardInterrupt):
    server = UdpServer(loop, lambda data: door.receive(data), parser.parse_args().port)
    door: Door = Door(loop, "door", server.write)
    door.start()
    print("the door listens on {}:{}".format(*server.address), flush=True)
    loop.run()
