"""Maximum flows, cheapest flows and circulations."""
