#!/bin/sh
# A tour of railspec. It needs `railspec` and its `python` on the path, and writes into the folder that it is given.
set -e
examples=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"
cp "$examples/sensor/sensor.ksy" .

say() { printf '\n# %s\n' "$*"; }
show() { printf '$ %s\n' "$*"; sh -c "$*"; }

say "One spec gives a codec, a Scapy layer, a dissector and C."
show "cat sensor.ksy"
show "railspec generate sensor.ksy -o mine -t construct -t scapy -t wireshark -t c"

say "A build fills in the length and the CRC."
show "python -c 'from mine.sensor import Sensor; print(bytes(Sensor(heat=215, place=\"roof\")).hex())' | tee sensor.hex"

say "Messages are found among noise, and damage is named."
python -c 'data = bytes.fromhex(open("sensor.hex").read())
open("line.bin", "wb").write(b"boot" + data + data[:-1] + b"?" + data)'
show "railspec decode -p sensor.ksy --from raw line.bin --summary -w sensor.pcapng || true"

if command -v tshark >/dev/null; then
    say "Wireshark shows the same."
    show "tshark -X lua_script:mine/sensor.lua -r sensor.pcapng 2>/dev/null"
fi

say "The bundled railway systems have devices too. Here is a simulated Abus line with a fault, and its audit."
show "railspec simulate abus/hidden_outage -q -w abus.pcapng"
show "railspec audit abus.pcapng || true"
