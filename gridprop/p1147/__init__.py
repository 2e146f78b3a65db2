"""ITU-R P.1147-4, the night-time sky wave from 150 to 1700 kHz, as array functions."""

from gridprop.core.checks import checked
from gridprop.earth.sphere import Place
from gridprop.p1147 import losses, mast, sea_gain, time_of_day
from gridprop.p1147.coast import SeaMask
from gridprop.p1147.sky_wave import SkyWave, Terminal

absorption_loss_db = checked(losses.absorption_loss_db)
hourly_loss_db = checked(time_of_day.hourly_loss_db, elementwise=False)
ideal_sea_gain_db = checked(sea_gain.ideal_sea_gain_db)
polarization_loss_db = checked(losses.polarization_loss_db)
sea_gain_db = checked(sea_gain.sea_gain_db)
solar_activity_loss_db = checked(losses.solar_activity_loss_db)
sun_elevation_deg = checked(time_of_day.sun_elevation_deg)
sunrise_hour = checked(time_of_day.sunrise_hour)
sunset_hour = checked(time_of_day.sunset_hour)
vertical_gain_db = checked(mast.vertical_gain_db)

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
