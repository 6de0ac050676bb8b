"""Recover a curve of infections from the delayed counts that it causes."""
