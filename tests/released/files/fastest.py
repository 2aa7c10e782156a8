import sys
from itertools import islice
from multiprocessing import Pool

from railbus.inputs import read_records
from railcodecs.abus import Abus, PositionReport


def fastest(reports):
    return {report.train_id: report for report in sorted(reports, key=lambda report: report.speed)}


def fastest_in(packages):
    payloads = (Abus.parse(data, problems=[]).payload for data in packages)
    return fastest(payload for payload in payloads if isinstance(payload, PositionReport))


if __name__ == "__main__":
    records = read_records(sys.argv[1], "abus")
    packages = (record.data for record in records if record.protocol == "abus" and not record.fault)
    batches = iter(lambda: list(islice(packages, 10_000)), [])
    with Pool() as pool:
        reports = [report for found in pool.imap(fastest_in, batches) for report in found.values()]
    for train, report in sorted(fastest(reports).items()):
        print(train, report.speed)
