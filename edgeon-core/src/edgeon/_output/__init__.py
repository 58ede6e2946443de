"""Plans and scenarios on the terminal, in files and in reports."""
