"""ITU-R P.531-14, the ionosphere on satellite paths, as array functions.

The electron density is that of NeQuick 2, by ICTP.
"""

from functools import partial

from gridprop.core import ranges
from gridprop.core.checks import checked
from gridprop.earth.sphere import Place
from gridprop.p531 import effects, nequick, scintillation, tec
from gridprop.p531.nequick import Epoch, Profile
from gridprop.p531.tec import SlantPath, VerticalPath

_checked = partial(checked, frequency_mhz=ranges.SATELLITE_FREQUENCY)
absorption_db = _checked(effects.absorption_db)
auroral_absorption_db = _checked(effects.auroral_absorption_db)
dispersion_ns_per_mhz = _checked(effects.dispersion_ns_per_mhz)
electron_density_per_m3 = _checked(nequick.electron_density_per_m3)
enhancement_fraction = _checked(scintillation.enhancement_fraction)
fade_depth_db = _checked(scintillation.fade_depth_db)
fade_fraction = _checked(scintillation.fade_fraction)
faraday_rotation_deg = _checked(effects.faraday_rotation_deg)
gigahertz_fluctuation_db = _checked(scintillation.gigahertz_fluctuation_db)
gigahertz_loss_db = _checked(scintillation.gigahertz_loss_db)
group_delay_ns = _checked(effects.group_delay_ns)
long_term_fade_fraction = _checked(scintillation.long_term_fade_fraction)
peak_to_peak_db = _checked(scintillation.peak_to_peak_db)
phase_advance_rad = _checked(effects.phase_advance_rad)
range_error_m = _checked(effects.range_error_m)
range_rate_m_per_s = _checked(effects.range_rate_m_per_s)
s4_at_frequency = _checked(scintillation.s4_at_frequency)
s4_at_zenith_angle = _checked(scintillation.s4_at_zenith_angle)
s4_from_intensity = _checked(scintillation.s4_from_intensity, elementwise=False)
s4_from_peak_to_peak = _checked(scintillation.s4_from_peak_to_peak)
seasonal_factor = _checked(scintillation.seasonal_factor)
shell_secant = _checked(effects.shell_secant)
slant_tec_tecu = _checked(tec.slant_tec_tecu)
vertical_tec_tecu = _checked(tec.vertical_tec_tecu)
xpd_db = _checked(effects.xpd_db)

__all__ = [
    "Epoch",
    "Place",
    "Profile",
    "SlantPath",
    "VerticalPath",
    "absorption_db",
    "auroral_absorption_db",
    "dispersion_ns_per_mhz",
    "electron_density_per_m3",
    "enhancement_fraction",
    "fade_depth_db",
    "fade_fraction",
    "faraday_rotation_deg",
    "gigahertz_fluctuation_db",
    "gigahertz_loss_db",
    "group_delay_ns",
    "long_term_fade_fraction",
    "peak_to_peak_db",
    "phase_advance_rad",
    "range_error_m",
    "range_rate_m_per_s",
    "s4_at_frequency",
    "s4_at_zenith_angle",
    "s4_from_intensity",
    "s4_from_peak_to_peak",
    "seasonal_factor",
    "shell_secant",
    "slant_tec_tecu",
    "vertical_tec_tecu",
    "xpd_db",
]
