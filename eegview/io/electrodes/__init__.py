"""Electrode positions: files, standard layouts and their match to channels."""
