"""What each paper prints, and the claims checked against it. Misprints live only here."""
