"""Reweighted methods."""

from eegview.inverse.method import Method

METHODS: tuple[Method, ...] = ()
