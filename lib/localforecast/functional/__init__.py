"""Regression of a number on a curve, after Durio and Goia (chapter 10)."""
