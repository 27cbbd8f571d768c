"""From the caller's problem to the standard form, and answers back."""
