"""The flow core, and the matchings that are flows underneath."""
