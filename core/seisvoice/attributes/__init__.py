"""Attributes: functions from volumes to volumes."""
