from railbus.pdnet.car import Car
from railbus.pdnet.train import Train
from railbus.simulation import Simulation
from railcodecs.pdnet import Service, Side

simulation = Simulation()
train = Train(simulation)
cab = train.add(Car(train, "cab"))
coach = train.add(Car(train, "coach", turned=True))
train.start()
cab.driver.become_master(Side.SIDE2)
simulation.run(3)
cab.driver.query(Service.LIFE_LIST, print, station=2)  # prints (2 stations)
simulation.run(0.1)
