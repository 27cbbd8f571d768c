"""Networks to the flow core or to f-factors, and the answers back."""
