from demo.machines.demo_pinger import ATTEMPTS, PingerMachine

from railbus.live import Loop, SerialPort
from railbus.machine import Role, recording
from railbus.simulation import Simulation


class Pinger(PingerMachine, Role):
    def __init__(self, host, name, write):
        super().__init__(host, name)
        self.write, self.sent = write, 0

    def may_retry(self):
        return self.sent < ATTEMPTS

    def send(self):
        self.sent += 1
        self.write(b"ping")

    def finish(self):
        self.sent = 0
        self.note("answered", data=self.data)


simulation = Simulation(seed=1)
pinger = Pinger(simulation, "pinger", write=lambda data: None)
with recording() as fired:
    pinger.start()
    pinger.on_ask()
    simulation.run(1.0)
assert pinger.state == "failed" and len(fired) == 3


with Loop(on_note=lambda *note: None) as loop:
    port = SerialPort("loop://", 115200)
    pinger = Pinger(loop, "pinger", port.write)
    loop.attach(port, pinger.on_answer)
    pinger.start()
    pinger.on_ask()
    assert loop.run(seconds=5, until=lambda: pinger.state == "idle")
