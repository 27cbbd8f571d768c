"""Gabow and Sankowski's engine: determinants, lifting and blossom shrinking."""
