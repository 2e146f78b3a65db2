"""The tag of a wheel that is built for this machine."""

import platform
import sys
import sysconfig

from tools import library


def test_a_mac_gets_a_tag_that_its_installers_accept(monkeypatch):
    """From macOS 11 on, the packaging specification allows only a minor version of 0."""
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    monkeypatch.setattr(platform, "mac_ver", lambda: ("14.6.1", ("", "", ""), "arm64"))
    monkeypatch.setattr(sysconfig, "get_platform", lambda: "macosx-14.6-arm64")
    assert library.own_platform_tag() == "macosx_14_0_arm64"
