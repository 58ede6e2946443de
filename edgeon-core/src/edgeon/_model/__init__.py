"""What every layer speaks of: scenarios, solutions and errors."""
