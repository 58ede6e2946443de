"""The placement strategies `en-g`, `tg-g`, `en-sg` and `tg-sg`. Use them by name."""
