"""Write orders.xlsx: an invented drinks wholesaler's 80 orders, its trucks and a road matrix."""

import datetime as dt
import itertools
import math
import random

import openpyxl

DAY = dt.datetime(2026, 12, 21)
SLOTS = ["07:00-11:00", "9:00 AM - 1:00 PM", "1:00-5:00 PM", "14:00-20:00", "Any time"]
LATE_SLOTS = ["18:00-00:00", "21:00-01:00"]

draw = random.Random(21)
names = itertools.product(
    ["Red", "White", "Old", "Golden", "Three", "Jolly", "Green", "Royal"],
    ["Lion", "Anchor", "Mill", "Swan", "Barrel", "Oak", "Bell", "Plough"],
)
places = {"Depot": (52.226, 0.146)} | {
    " ".join(name): (round(draw.gauss(52.2, 0.03), 5), round(draw.gauss(0.13, 0.05), 5))
    for name in names
}
customers = list(places)[1:]

workbook = openpyxl.Workbook()
orders = workbook.active
orders.title = "Orders"
orders.append(["Orders for Monday"])
orders.append([])
orders.append(
    [
        *("Customer", "Account no", "Address", "Phone", "Latitude", "Longitude", "Delivery date"),
        *("Time slot", "Crates", "Kegs", "Empty crates", "Service (min)", "Notes", "Goods ready"),
    ]
)
orders.append(["Depot", None, "1 Quay Road", None, *places["Depot"], DAY, "06:00-26:00"])
loads = []
for number, name in enumerate(customers + draw.sample(customers, 16)):
    account = customers.index(name) + 1
    crates, kegs, empties = (
        draw.randint(4, 24),
        draw.choice([0, 0, 1, 3]),
        draw.choice([0, 0, 6, 12]),
    )
    loads.append((crates, kegs, empties) if number % 10 else (0, 0, crates))
    orders.append(
        [
            *(name, f"{account:05}", f"{account} Market Street", f"01632 960{account:03}"),
            *(*places[name], DAY, draw.choice(SLOTS if number % 9 else LATE_SLOTS)),
            *(amount or None for amount in loads[-1]),
            *(draw.choice([8, 10, 15]), draw.choice([None, None, "Cellar hatch, ring first"])),
            "21.12.2026 15:30" if number % 10 and not number % 9 else None,
        ]
    )
orders.append(["Total", *[None] * 7, *map(sum, zip(*loads, strict=True))])

fleet = workbook.create_sheet("Fleet")
fleet.append(
    [
        *("Registration", "Type", "Driver", "Max crates", "Max kegs", "Shift start", "Shift end"),
        *("Break", "Max trips", "Reload time", "Max km", "Cost per day", "Cost per km"),
    ]
)
for number in range(1, 7):
    is_truck, is_late = number % 2, number > 4
    fleet.append(
        [
            *(f"VB26 AA{number}", "truck" if is_truck else "van", f"Driver {number}"),
            *((260, 20) if is_truck else (120, 8)),
            *((dt.time(16), dt.time(2)) if is_late else (dt.time(6, 30), dt.time(16))),
            *("30 at 19:00-21:00" if is_late else "30 at 11:00-13:00", 2, "0:20", 180),
            *(("£90", 0.7) if is_truck else ("£45", 0.4)),
        ]
    )

matrix = workbook.create_sheet("Matrix")
matrix.append(["From", "To", "Distance (km)", "Time (min)"])
for (origin, a), (destination, b) in itertools.permutations(places.items(), 2):
    km = math.hypot(111 * (a[0] - b[0]), 68 * (a[1] - b[1])) * draw.uniform(1.2, 1.4)
    matrix.append([origin, destination, round(km, 2), round(1 + 2 * km, 1)])

workbook.save("orders.xlsx")
