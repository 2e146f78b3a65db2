"""ITU-R P.1147-4, the night-time sky wave from 150 to 1700 kHz, as array functions."""

from gridprop.earth.sphere import Place
from gridprop.p1147.coast import SeaMask
from gridprop.p1147.losses import absorption_loss_db, polarization_loss_db, solar_activity_loss_db
from gridprop.p1147.mast import vertical_gain_db
from gridprop.p1147.sea_gain import ideal_sea_gain_db, sea_gain_db
from gridprop.p1147.sky_wave import SkyWave, Terminal
from gridprop.p1147.time_of_day import hourly_loss_db, sun_elevation_deg, sunrise_hour, sunset_hour

__all__ = [
    "Place",
    "SeaMask",
    "SkyWave",
    "Terminal",
    "absorption_loss_db",
    "hourly_loss_db",
    "ideal_sea_gain_db",
    "polarization_loss_db",
    "sea_gain_db",
    "solar_activity_loss_db",
    "sun_elevation_deg",
    "sunrise_hour",
    "sunset_hour",
    "vertical_gain_db",
]
