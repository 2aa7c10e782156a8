from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether
from scapy.utils import wrpcap
from sensors.layers.sensor import Greeting, Reading, Sensor

below = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02") / IP(src="192.0.2.1", dst="192.0.2.2") / UDP()
good = below / Sensor(station=7, body=Reading(temperature=215, humidity=40))
bad = below / Sensor(station=8, body=Greeting(place="roof"), crc=0)
good.time = bad.time = 0
wrpcap("sensors.pcap", [good, bad])
print(Ether(bytes(good))[Reading].humidity)
