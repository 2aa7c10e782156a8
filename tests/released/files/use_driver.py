import mmap

from railbus.live import Loop
from railbus.pdnet.driver import Driver
from railbus.pdnet.supervisor import Supervisor

memory = mmap.mmap(-1, 2048)  # map your controller here
with Loop() as loop:
    driver = Driver(loop, memory)
    driver.telegram_handlers.append(print)
    driver.start()
    Supervisor(driver).start()
    for _ in range(100):  # the PLC's cycle
        driver.scan()
        loop.run(0.001)
