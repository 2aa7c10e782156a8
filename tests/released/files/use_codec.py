from sensors.sensor import Reading, Sensor

data = bytes(Sensor(station=7, body=Reading(temperature=215, humidity=40)))
print(data.hex())
print(Sensor.parse(data).body.temperature)
