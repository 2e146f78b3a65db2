"""ITU-R P.531-14, the ionosphere on satellite paths, as array functions.

The electron density is that of NeQuick 2, by ICTP.
"""

from gridprop.earth.sphere import Place
from gridprop.p531.effects import (
    absorption_db,
    auroral_absorption_db,
    dispersion_ns_per_mhz,
    faraday_rotation_deg,
    group_delay_ns,
    phase_advance_rad,
    range_error_m,
    range_rate_m_per_s,
    shell_secant,
    xpd_db,
)
from gridprop.p531.nequick import Epoch, Profile, electron_density_per_m3
from gridprop.p531.scintillation import (
    enhancement_fraction,
    fade_depth_db,
    fade_fraction,
    gigahertz_fluctuation_db,
    gigahertz_loss_db,
    long_term_fade_fraction,
    peak_to_peak_db,
    s4_at_frequency,
    s4_at_zenith_angle,
    s4_from_intensity,
    s4_from_peak_to_peak,
    seasonal_factor,
)
from gridprop.p531.tec import SlantPath, VerticalPath, slant_tec_tecu, vertical_tec_tecu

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
