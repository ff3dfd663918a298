"""The textbook case: every site is alike, so that mean field theory has one unknown, m."""
