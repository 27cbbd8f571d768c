"""T-joins and postman tours."""
