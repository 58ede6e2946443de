"""What each sheet, column and row is taken to mean. Every guess is made here."""
