"""The example that ends each command's help. A test runs them all."""

SMALL = "gridprop run configs/small.toml --overwrite"
EXAMPLES = {
    "run": ["gridprop run configs/small.toml --set power_kw=0.1 -o weak.nc"],
    "points": ["gridprop points hf configs/links.csv --set date=2027-03 --variables snr"],
    "plot": [SMALL, "gridprop plot small.nc snr --hour 18 --frequency 14.1 -o snr.png"],
    "view": ["gridprop view configs/small.toml -o small.html"],
    "export": [SMALL, "gridprop export small.nc snr --hour 18 -o snr.tif"],
    "area": [SMALL, "gridprop area small.nc snr --at-least 10 --hour 18 --region Spain"],
    "antenna": ["gridprop antenna dipole --frequency 40m --height 12 -o dipole.png"],
    "schedule": ["gridprop schedule configs/season --date 2026-07-15 -o day.csv"],
    "iturhfprop": ["gridprop iturhfprop -c configs/deck.in report.csv"],
    "validate": ["gridprop validate ionosonde configs/made_up_ionosonde.csv"],
    "ducts": ["gridprop ducts configs/made_up_sounding.csv --min-strength 2"],
    "benchmark": ["gridprop benchmark -o benchmark.json"],
    "info": ["gridprop info hf"],
    "gridprop": ["gridprop run configs/circuit.toml"],
    "gridprop-iturhfprop": ["gridprop-iturhfprop -s -c configs/deck.in deck.csv"],
}


def example_of(command: str) -> str:
    lines = EXAMPLES[command]
    where = ", in a clone of gridprop" if "configs/" in lines[0] else ""
    return "\n  ".join([f"example{where}:", *lines])
