"""Chooses what runs, drives the engines, and checks what they answer."""
