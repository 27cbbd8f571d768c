"""Drives either engine through the stages of a flow problem."""
